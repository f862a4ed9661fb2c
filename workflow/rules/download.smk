checkpoint download:
    """Fetch a study's missing files. Its other jobs are planned after this, from their hashes."""
    output:
        f"{WORK}download.txt",
    log:
        f"{WORK}download.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=lambda wildcards: plan.downloads[wildcards.study],
    script:
        "../../scripts/download.py"
