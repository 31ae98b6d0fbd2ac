"""The analytic checks, and what each lesion does to the carotid spectrum."""


use rule job as analytic_checks with:
    input:
        code=at.code("studies.spectra.checks"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("tube_resonances"),
        numbers=at.numbers("analytic_checks"),
    params:
        ripple=config["spectra"]["ripple"],
    log:
        **at.logs("spectra", "analytic_checks"),


use rule job as spectra_signatures with:
    input:
        code=at.code("studies.spectra.signatures"),
        source_model=SOURCE_MODEL,
        inferred_model=INFERRED_MODEL,
    output:
        **at.tables(
            "spectra_baseline",
            "spectra_transfer",
            "spectra_ratios",
            "spectra_stenosis_scan",
            "spectra_scattering",
        ),
        numbers=at.numbers("spectra_signatures"),
    params:
        spectra=config["spectra"],
        scan_side=config["inference"]["scan_side"],
    log:
        **at.logs("spectra", "spectra_signatures"),


use rule job as spectra_ripple with:
    input:
        code=at.code("studies.spectra.ripple"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("spectra_ripple", "spectra_cepstrum"),
        numbers=at.numbers("spectra_ripple"),
    params:
        spectra=config["spectra"],
        inferred=config["inference"]["ripple"],
    log:
        **at.logs("spectra", "spectra_ripple"),


use rule job as spectra_band with:
    input:
        code=at.code("studies.spectra.band"),
        source_model=SOURCE_MODEL,
    output:
        **at.tables("spectra_band", "spectra_heart_rate"),
        numbers=at.numbers("spectra_band"),
    params:
        sweep_bpm=config["spectra"]["sweep_bpm"],
        band_hz=config["spectra"]["ripple"]["band_hz"],
    log:
        **at.logs("spectra", "spectra_band"),


use rule job as draw_spectra with:
    input:
        code=at.code("studies.spectra.figures"),
        **at.tables("spectra_transfer", "spectra_ratios", "spectra_ripple"),
    output:
        **at.figure("spectra", "spectra"),
    log:
        **at.logs("spectra", "draw_spectra"),


use rule job as draw_stenosis_grades with:
    input:
        code=at.code("studies.spectra.figures"),
        **at.tables("spectra_stenosis_scan"),
    output:
        **at.figure("stenosis_grades", "spectra"),
    log:
        **at.logs("spectra", "draw_stenosis_grades"),


use rule job as draw_ripple with:
    input:
        code=at.code("studies.spectra.figures"),
        **at.tables("spectra_ripple"),
    output:
        **at.figure("ripple", "spectra"),
    log:
        **at.logs("spectra", "draw_ripple"),


rule spectra:
    input:
        products("spectra"),
