"""One file to deposit: the code, the settings, the results and the record of their run.

It is a Workflow Run RO-Crate (https://w3id.org/ro/wfrun/workflow/0.6), laid out as a checkout with
its `results/`, so that `verify` and `why` work in it as they do here.
"""

import json
import mimetypes
import os
import stat
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from hashlib import sha256
from pathlib import Path
from typing import Any

import yaml
from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from willisecho import __version__
from willisecho.atomic import replacing
from willisecho.audit.provenance import Job, Provenance, job_records, state_of_git
from willisecho.audit.staleness import project_files
from willisecho.errors import InputError
from willisecho.pipeline.build import BUILD_RECORD, Build
from willisecho.pipeline.packages import installed_version
from willisecho.pipeline.record import RESULTS, checksum, make_portable, portable_name
from willisecho.project import ROOT
from willisecho.settings.layers import nest

SETTINGS = "settings.yaml"
_PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.6": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.6": "Workflow Run Crate",
}
_CONFIG_FILES = ("config/config.yaml", "config/quick.yaml", "config/README.md")
_MAIN_RESULTS = ("paper.pdf", "numbers.tsv", "claims.tsv", "report.html")
_COMPRESSED = (".parquet", ".png", ".pdf", ".gz")
_SCHEMA_TYPES = {bool: "Boolean", int: "Integer", float: "Float"}
_MEDIA_TYPES = {
    ".parquet": "application/vnd.apache.parquet",
    ".yaml": "application/yaml",
    ".smk": "text/plain",
    ".lock": "text/plain",
}

Members = dict[str, Path | bytes]
"""The files of the archive by their names in it, each as its source or its content."""


def write_archive(provenance: Path, report: Path, project: list[Path], archive: Path) -> None:
    """Pack the project's files and the results behind the provenance and the report."""
    folder = provenance.parent
    records = job_records(folder)
    known = Provenance(folder, list(records.values()))
    run = Provenance(folder, known.behind([portable_name(report, folder)]))
    results = dict(_result_files(run))
    _refuse_machine_paths(results, run)
    members: Members = {**_select_project_files(project, run), **results}
    for path, job in records.items():
        if job in run.jobs:
            shareable = job | {"located": make_portable(job.get("located", {}))}
            members[portable_name(path, folder)] = json.dumps(shareable, indent=1).encode()
    members[RESULTS + BUILD_RECORD] = _shareable_build(run.build, members).text().encode()
    settings = {"outdir": RESULTS.rstrip("/"), **nest(run.settings)}
    members[SETTINGS] = yaml.safe_dump(settings, sort_keys=False).encode()
    metadata = _describe(members, run).metadata
    members[metadata.id] = json.dumps(metadata.generate(), indent=1).encode()
    _write_zip(members, archive)


def _result_files(run: Provenance) -> Iterator[tuple[str, Path]]:
    for name in run.maker:
        path = run.path(name)
        if path.is_dir():
            files = sorted(file for file in path.rglob("[!.]*") if file.is_file())
            yield from ((f"{name}/{file.relative_to(path).as_posix()}", file) for file in files)
        else:
            yield name, path


def _select_project_files(project: list[Path], run: Provenance) -> dict[str, Path]:
    """Leave out the user's own inputs, and whatever lies in `config/` that no job read."""
    own = {name for job in run.jobs for name in job.get("located", {})}
    read = {*_CONFIG_FILES, *(name for job in run.jobs for name in project_files(job))}
    named = {portable_name(path, run.folder): path for path in project}
    return {
        name: path
        for name, path in named.items()
        if name not in own and (name in read or not name.startswith("config/"))
    }


def _refuse_machine_paths(results: dict[str, Path], run: Provenance) -> None:
    """A result cannot be rewritten, because its checksum is on record."""
    own = (Path(path).parent for job in run.jobs for path in job.get("located", {}).values())
    folders = {Path(os.path.normpath(Path.cwd() / p)) for p in (ROOT, Path(), run.folder, *own)}
    # The name of a folder at the top, such as /data, could be there by chance.
    marks = [os.fsencode(f"{folder}/") for folder in folders if len(folder.parts) > 2]
    for path in results.values():
        content = b"" if path.suffix in _COMPRESSED else path.read_bytes()
        if found := next((mark for mark in marks if mark in content), None):
            raise InputError(
                f"{path} names the folder {os.fsdecode(found)}, which an archive must not. "
                "Build again with relative paths for outdir and for your own files."
            )


def _shareable_build(build: Build, members: Members) -> Build:
    """Keep the values of the user's own config files, and not their names."""
    given = [
        {
            "file": layer["file"] if layer["file"] in members else None,
            "settings": make_portable(layer["settings"]),
        }
        for layer in build.given
    ]
    return replace(build, given=given, targets=["all"])


def _describe(members: Members, run: Provenance) -> ROCrate:
    """Describe the files, the workflow and its run in the terms of the profile."""
    crate = ROCrate(version="1.3")
    crate.name = "Pulse waves in the circle of Willis: a run of willisecho"
    crate.description = (
        f"{'A quick build, whose numbers are not results. ' * run.build.quick}The code, settings "
        "and results of one build of the paper. In this folder, `willisecho verify` checks them, "
        f"and `./reproduce --configfile {SETTINGS} --forceall` makes them again."
    )
    crate.license = _add(crate, "https://spdx.org/licenses/MIT", "CreativeWork", name="MIT License")
    workflow = crate.add_workflow(
        members["Snakefile"],
        "Snakefile",
        main=True,
        lang="snakemake",
        lang_version=installed_version("snakemake"),
        properties=_file_properties("Snakefile", members["Snakefile"]) | {"name": "willisecho"},
    )
    workflow["version"] = __version__
    for address, name in _PROFILES.items():
        version = address.rpartition("/")[2]
        profile = _add(crate, address, ["CreativeWork", "Profile"], name=name, version=version)
        crate.root_dataset.append_to("conformsTo", profile)
    files = {
        name: crate.add_file(dest_path=name, properties=_file_properties(name, content))
        for name, content in members.items()
        if name != "Snakefile"
    }
    packages = {package for job in run.jobs for package in job["packages"].items()}
    workflow["softwareRequirements"] = [
        _add(crate, f"#{name}-{version}", "SoftwareApplication", name=name, version=version)
        for name, version in sorted(packages)
    ]
    for name in _MAIN_RESULTS:
        if file := files.get(RESULTS + name):
            file["exampleOfWork"] = crate.add_formal_parameter(name, "File", f"#output-{name}")
            workflow.append_to("output", file["exampleOfWork"])
    action = crate.add_action(
        workflow,
        "#run",
        object=[*_add_settings(crate, run), *_add_own_inputs(crate, run)],
        result=[files[name] for name, _ in _result_files(run)],
        properties=_run_properties(run.jobs),
    )
    crate.root_dataset["mentions"] = [action]
    for name, file in files.items():
        if name.startswith(f"{RESULTS}records/"):
            file["about"] = action
    return crate


def _add(crate: ROCrate, id: str, kind: str | list[str], **properties: Any) -> Any:
    return crate.add(ContextEntity(crate, id, {"@type": kind, **properties}))


def _file_properties(name: str, content: Path | bytes) -> dict[str, str]:
    if isinstance(content, bytes):
        size, digest = len(content), sha256(content).hexdigest()
    else:
        size, digest = content.stat().st_size, checksum(content)
    media = _MEDIA_TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0]
    properties = {"name": Path(name).name, "contentSize": str(size), "sha256": digest}
    return properties | ({"encodingFormat": media} if media else {})


def _add_settings(crate: ROCrate, run: Provenance) -> Iterator[Any]:
    """Make each setting a parameter of the workflow, and yield its value in this run."""
    for key, value in run.settings.items():
        kind = _SCHEMA_TYPES.get(type(value), "Text")
        parameter = crate.add_formal_parameter(key, kind, f"#setting-{key}")
        crate.mainEntity.append_to("input", parameter)
        text = value if isinstance(value, str) else json.dumps(value)
        entity = _add(crate, f"#value-{key}", "PropertyValue", name=key, value=text)
        entity["exampleOfWork"] = parameter
        yield entity


def _add_own_inputs(crate: ROCrate, run: Provenance) -> Iterator[Any]:
    """Yield each input file of the user's as its checksum alone."""
    own = {job["inputs"][name]: name for job in run.jobs for name in job.get("located", {})}
    about = "An input file of the depositor's, which is not in this archive."
    for digest, name in own.items():
        properties = {"name": Path(name).name, "sha256": digest, "description": about}
        yield _add(crate, f"#input-{digest}", "MediaObject", **properties)


def _run_properties(jobs: list[Job]) -> dict[str, Any]:
    ends = [datetime.fromisoformat(job["finished"]) for job in jobs]
    starts = (end - timedelta(seconds=job["seconds"]) for end, job in zip(ends, jobs, strict=True))
    states = "; ".join(dict.fromkeys(map(state_of_git, jobs)))
    return {
        "name": "A build of the paper",
        "description": f"{len(jobs)} jobs, each with its record in {RESULTS}records/ ({states}).",
        "startTime": min(starts).isoformat(timespec="seconds"),
        "endTime": max(ends).isoformat(timespec="seconds"),
        "actionStatus": {"@id": "http://schema.org/CompletedActionStatus"},
    }


def _write_zip(members: Members, archive: Path) -> None:
    """Write the zip file here, because that of `rocrate` forgets which files can be run."""
    with replacing(archive) as scratch, zipfile.ZipFile(scratch, "w") as zipped:
        for name, content in sorted(members.items()):
            method = zipfile.ZIP_STORED if name.endswith(_COMPRESSED) else zipfile.ZIP_DEFLATED
            member = zipfile.ZipInfo(name)
            is_program = isinstance(content, Path) and content.stat().st_mode & stat.S_IXUSR
            member.external_attr = (stat.S_IFREG | (0o755 if is_program else 0o644)) << 16
            data = content if isinstance(content, bytes) else content.read_bytes()
            zipped.writestr(member, data, method)
