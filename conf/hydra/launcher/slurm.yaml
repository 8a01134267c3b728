# One Slurm task for each job. Needs the extra `slurm`; docs/studies.md has the set-up.
defaults:
  - submitit_slurm

partition: null # the cluster's default
timeout_min: 60 # for one job, with all its repeats
cpus_per_task: 1 # solvers use one thread
mem_gb: 2 # enough for 50,000 towns
array_parallelism: 64 # jobs at a time
