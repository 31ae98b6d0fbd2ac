"""The scan reader against a sonographer's callipers, and the localiser on one artery twice.

python benchmarks/real_scans.py FOLDER

FOLDER holds the ten screens of `CA_images`, in Fyodir/vascular_data_manipulation on GitHub
(A. Smith, 2019). They state no licence, so they are not part of this project.
"""

import sys
import tempfile
from itertools import combinations
from pathlib import Path

from PIL import Image, ImageOps

from willisecho.api import InputError, localise
from willisecho.clinic.scan_report import summarise_scan
from willisecho.files.scans import open_scan

CALLIPERS = {  # PSV and EDV in cm/s, as each screen prints them
    "RCCA_1": (71.7, 15.0),
    "RCCA_2": (68.8, 20.8),
    "RCCA_3": (71.7, 19.3),
    "RCCA_4": (68.8, 19.3),
    "RCCA_5": (72.1, 21.2),
    "RICA_1": (61.5, 23.7),
    "RICA_2": (60.0, 29.5),
    "RICA_3": (70.2, 28.1),
    "RICA_4": (55.7, 22.2),
    "RICA_5": (59.0, 29.9),
}
CHANGES = {
    "as saved": lambda image, path: image.save(path, "BMP"),
    "0.7 of the size": lambda image, path: ImageOps.scale(image, 0.7).save(path, "BMP"),
    "1.5 times the size": lambda image, path: ImageOps.scale(image, 1.5).save(path, "BMP"),
    "JPEG of quality 40": lambda image, path: image.save(path, "JPEG", quality=40),
    "white frame": lambda image, path: ImageOps.expand(image, 60, "white").save(path, "BMP"),
    "grey": lambda image, path: image.convert("L").save(path, "BMP"),
}


def scans_after(change, folder):
    with tempfile.TemporaryDirectory() as scratch:
        for name in CALLIPERS:
            CHANGES[change](Image.open(folder / f"{name}.jpg"), path := Path(scratch, name))
            try:
                yield name, open_scan(path)
            except InputError as refusal:
                print(f"  {str(refusal).removeprefix(f'{scratch}/')}")


def compare(scans):
    psv, edv = [], []
    for name, scan in scans.items():
        read, (peak, end) = summarise_scan(scan), CALLIPERS[name]
        psv.append(100 * (read["psv_cm_s"] / peak - 1))
        edv.append(read["edv_cm_s"] - end)
    for label, errors, aim in (("PSV, %", psv, 10), ("EDV, cm/s", edv, 4)):
        within = sum(abs(error) <= aim for error in errors)
        listed = " ".join(f"{error:+5.1f}" for error in errors)
        print(f"  {label:10}{listed}   {within} of {len(errors)} within {aim}")
    named = sum(scan.vessel == f"right {name[1:4]}" for name, scan in scans.items())
    print(f"  The side and the artery were read on {named}, and the angle on", end=" ")
    print(sum(scan.angle_deg == 60 for scan in scans.values()))


if __name__ == "__main__":
    for change in CHANGES:
        print(change)
        compare(scans := dict(scans_after(change, Path(sys.argv[1]))))
        if change == "as saved":
            common = [scan.beats.trace for name, scan in scans.items() if "CCA" in name]
            found = sorted(localise(*pair).lvo_probability for pair in combinations(common, 2))
            print("  Probability of LVO in each pair of CCA scans:", *(f"{p:.3f}" for p in found))
