usage:
  mandatory-flags:
    desc: >-
      The workflow needs no flag, but it imports the willisecho package. In a clone,
      `./reproduce` installs that package and the locked dependencies, and then runs Snakemake.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false  # only the optional SimVascular solvers run in containers
    apptainer+conda: false
  report: true
