#!/bin/sh
# Solves a cohort as a Slurm job array, in which each task takes its own shard of the cases.
# The arguments are those of fuzzyrt batch:
#
#   sbatch examples/cohort.sbatch Head-and-Neck --protocol goals.toml --out cohort
#
# fuzzyrt must be on the PATH, and the cases and --out on a disk that every node sees.
# Submit it again after a time-out or a failure: finished cases are skipped.
#
# Give the memory to sbatch, as --mem=4G or --mem-per-cpu=2G, or take the cluster's default.
# It is not set here, since Slurm refuses a job that has both.

#SBATCH --job-name=fuzzyrt
#SBATCH --array=1-4
#SBATCH --cpus-per-task=2
#SBATCH --time=2:00:00
#SBATCH --output=fuzzyrt-%A-%a.log

exec fuzzyrt batch "$@"
