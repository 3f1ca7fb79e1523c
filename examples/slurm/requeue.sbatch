#!/usr/bin/env bash
# Runs a scenario for as many time slices as it needs:   sbatch requeue.sbatch SCENARIO [OPTION]...
#SBATCH --job-name=tremula
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# Tremula asks Slurm for the limit, and stops in time with a checkpoint and the status 75.
# LAUNCH may name another launcher, such as "srun --mpi=pmix" or mpirun.
${LAUNCH:-srun} "${TREMULA:-tremula}" run "$@" --resume
status=$?
if ((status == 75)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
