"""Two targets that write into the repository, and so are outside `all`.

Snakemake does not watch what they write, so the param `started` makes them run every time.
"""

import time

from willisecho.audit.publish import find_refusal
from willisecho.config import schema

SETTINGS = {key: value for key, value in config.items() if key != "outdir"}
ASKED_AT = time.time()


use rule job as refresh_docs with:
    input:
        code=at.code("audit.manual"),
        # A build that would be refused is not worth making first.
        results=lambda wildcards: [] if find_refusal(SETTINGS) else at.path("provenance.json"),
    output:
        done=temp(at.path("docs-refreshed")),
    params:
        settings=SETTINGS,
        schema=lambda wildcards: schema(),
        started=ASKED_AT,
    log:
        **at.logs("docs", "refresh_docs"),


rule docs:
    input:
        at.path("docs-refreshed"),


use rule job as refresh_settings with:
    input:
        code=at.code("audit.manual"),
    output:
        done=temp(at.path("settings-refreshed")),
    params:
        schema=lambda wildcards: schema(),
        started=ASKED_AT,
    log:
        **at.logs("docs", "refresh_settings"),


rule settings:
    input:
        at.path("settings-refreshed"),
