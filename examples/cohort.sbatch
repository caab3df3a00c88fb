#!/bin/sh
# Solves a cohort as a Slurm job array, in which each task takes its own shard of the cases.
# The arguments are those of fuzzyrt batch:
#
#   sbatch examples/cohort.sbatch Head-and-Neck --protocol goals.toml --out cohort
#
# fuzzyrt must be on the PATH, and the cases and --out on a disk that every node sees.
# Submit it again after a time-out or a failure: finished cases are skipped.

#SBATCH --job-name=fuzzyrt
#SBATCH --array=1-4
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=2:00:00
#SBATCH --output=fuzzyrt-%A-%a.log

exec fuzzyrt batch "$@"
