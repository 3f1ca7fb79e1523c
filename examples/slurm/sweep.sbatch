#!/usr/bin/env bash
# One job for each value of a key, each in a folder of its own:
#   sbatch --array=0-2 sweep.sbatch SCENARIO 'layer[0].vs' 1500 1750 2000
#SBATCH --job-name=tremula-sweep
#SBATCH --ntasks=1
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

scenario=$1
key=$2
values=("${@:3}")
value=${values[SLURM_ARRAY_TASK_ID]:?the array has more tasks than there are values}

# A value that is no plain word or number, such as a path, is cleaned; the index keeps such apart.
folder=$value
if [[ ! $value =~ ^[A-Za-z0-9_+-][A-Za-z0-9_.+-]{0,99}$ ]]; then
  cleaned=${value//[^A-Za-z0-9_.+-]/_}
  folder=$SLURM_ARRAY_TASK_ID-${cleaned:0:100}
fi

${LAUNCH:-srun} "${TREMULA:-tremula}" run "$scenario" --set "$key=$value" --out "sweep/$folder" --resume
status=$?
if ((status == 75)); then
  exec scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
