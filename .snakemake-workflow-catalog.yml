usage:
  mandatory-flags:
    desc: Install the package first, as the README says. With no config, the synthetic demo runs.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
