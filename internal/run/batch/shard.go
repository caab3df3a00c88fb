package batch

import (
	"errors"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
)

// Shard is one of Count parts of a cohort. The zero value is all of it.
type Shard struct{ Index, Count int }

// ParseShard reads I/N. Shard 0 is shard N, so that counting from 0 also covers every case once.
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return Shard{}, errors.New("give I/N with I from 1 to N, such as 2/4")
	}
	return Shard{index, count}, nil
}

// owns reports whether the shard has the case at a position, counted from 0.
func (s Shard) owns(position int) bool {
	return s.Count == 0 || (position+1)%s.Count == s.Index%s.Count
}

// Slurm reads the environment of a Slurm job, such as os.Getenv gives it.
type Slurm func(name string) string

func (s Slurm) number(name string) (n int, ok bool) {
	n, err := strconv.Atoi(s("SLURM_" + name))
	return n, err == nil && n >= 0
}

// Shard returns this task's place in its job array, or the zero Shard outside one.
func (s Slurm) Shard() (Shard, error) {
	if s("SLURM_ARRAY_TASK_ID") == "" {
		return Shard{}, nil
	}
	id, hasID := s.number("ARRAY_TASK_ID")
	count, _ := s.number("ARRAY_TASK_COUNT")
	first, hasFirst := s.number("ARRAY_TASK_MIN")
	last, hasLast := s.number("ARRAY_TASK_MAX")
	step, _ := s.number("ARRAY_TASK_STEP")
	step = max(step, 1)
	index := id
	if hasFirst {
		index = (id-first)/step + 1
	}
	if !hasID || count < 1 || index < 0 || index > count || hasFirst && hasLast && (last-first)/step+1 != count {
		return Shard{}, fault.Inputf("cannot tell this task's shard from SLURM_ARRAY_TASK_ID=%s and SLURM_ARRAY_TASK_COUNT=%s; "+
			"submit an evenly spaced array, such as --array=1-4, or give --shard I/N", s("SLURM_ARRAY_TASK_ID"), s("SLURM_ARRAY_TASK_COUNT"))
	}
	return Shard{index, count}, nil
}

// Limit lowers a machine's resources to the job's, which a cluster need not enforce.
func (s Slurm) Limit(r Resources) Resources {
	if cores, _ := s.number("CPUS_PER_TASK"); cores > 0 {
		r.Cores = min(r.Cores, cores)
	}
	mebibytes, _ := s.number("MEM_PER_NODE")
	if perCPU, _ := s.number("MEM_PER_CPU"); mebibytes <= 0 {
		mebibytes = perCPU * s.cpus()
	}
	if mebibytes > 0 {
		r.Memory = min(r.Memory, int64(mebibytes)<<20/10*9)
	}
	return r
}

// cpus counts those whose memory is this task's.
func (s Slurm) cpus() int {
	for _, name := range []string{"CPUS_PER_TASK", "CPUS_ON_NODE"} {
		if n, _ := s.number(name); n > 0 {
			return n
		}
	}
	return 1
}
