"""Snakemake's way into the library: run_job.py FOLDER... JOB CORES. See lifetab/jobs/command.py."""

import gc
import logging
import os
import sys
from pathlib import Path

# Imports make many objects and little garbage.
gc.set_threshold(200_000)
*folders, file, cores = sys.argv[1:]
sys.path += folders

from lifetab.cores import use_one_thread  # noqa: E402

use_one_thread()

from lifetab.jobs.command import job_in  # noqa: E402
from lifetab.jobs.logs import logged  # noqa: E402
from lifetab.jobs.run import run  # noqa: E402

with logged(job := job_in(Path(file))):
    run(job, int(cores))
# Every file is closed by now, and taking the libraries apart would cost a tenth of a short job.
logging.shutdown()
os._exit(0)
