"""What every rule inherits. A job calls the function of its rule's name in `input.code`."""


rule job:
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    log:
        **at.logs("workflow", "job"),
    message:
        "{rule}, logged in {log.text}"
    conda:
        at.verbatim("envs/willisecho.yaml")
    script:
        at.verbatim("workflow/scripts/job.py")
