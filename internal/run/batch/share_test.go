package batch

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func environment(settings string) Slurm {
	return func(name string) string {
		for _, setting := range strings.Fields(settings) {
			if key, value, _ := strings.Cut(setting, "="); name == "SLURM_ARRAY_TASK_"+key || name == "SLURM_"+key {
				return value
			}
		}
		return ""
	}
}

func TestShardsFromSlurm(t *testing.T) {
	refused := Shard{-1, -1}
	for settings, want := range map[string]Shard{
		"": {}, "ID=2 COUNT=4": {2, 4}, "ID=0 COUNT=4 MIN=0 MAX=3 STEP=1": {1, 4}, "ID=30 COUNT=3 MIN=10 MAX=30 STEP=10": {3, 3},
		"ID=3 COUNT=3 MIN=1 MAX=5 STEP=1": {2, 3}, "ID=9 COUNT=1 MIN=9 MAX=9": {1, 1}, "ID=8 COUNT=3 MIN=1 MAX=7": refused, "ID=2": refused, "ID=x COUNT=2": refused,
	} {
		if got, err := environment(settings).Shard(); (err != nil) != (want == refused) || err == nil && got != want {
			t.Errorf("%q gave %v, %v; want %v", settings, got, err, want)
		}
	}
	for settings, want := range map[string]Resources{
		"": {64, 1 << 40}, "CPUS_PER_TASK=4 MEM_PER_NODE=1000": {4, 900 << 20}, "MEM_PER_CPU=1000": {64, 900 << 20},
		"CPUS_PER_TASK=4 CPUS_ON_NODE=8 MEM_PER_CPU=1000": {4, 3600 << 20}, "CPUS_ON_NODE=2 MEM_PER_CPU=1000": {64, 1800 << 20},
	} {
		if got := environment(settings).Limit(Resources{64, 1 << 40}); got != want {
			t.Errorf("%q gives the resources %v, want %v", settings, got, want)
		}
	}
}

func TestEveryArrayCoversEachShardOnce(t *testing.T) {
	out := t.TempDir()
	for job, ids := range [][]int{{1, 2, 3}, {1, 3, 5}, {1, 2, 5}, {1, 3, 4, 7}, {0, 97, 98, 99, 100}, {2, 4}, {7}, {10, 20, 30, 31}} {
		claim := func(id int) int {
			slurm := environment(fmt.Sprintf("ARRAY_JOB_ID=%d ID=%d COUNT=%d MIN=%d MAX=%d STEP=2", job, id, len(ids), ids[0], slices.Max(ids)))
			shard, err := slurm.Task().claim(out, must(slurm.Shard()))
			if err != nil || shard.Count != len(ids) {
				t.Errorf("%d of %v has the shard %v, %v", id, ids, shard, err)
			}
			return shard.Index
		}
		var tasks sync.WaitGroup
		shards := make([]int, len(ids))
		for k, id := range ids {
			tasks.Go(func() { shards[k] = claim(id) })
		}
		tasks.Wait()
		for k, id := range ids {
			if requeued := claim(id); requeued != shards[k] || !slices.Contains(shards, k+1) {
				t.Errorf("%v have the shards %v, and %d has %d when requeued", ids, shards, id, requeued)
			}
		}
	}
}

func TestCasesShareCoresAndMemory(t *testing.T) {
	machine := Resources{Cores: 8, Memory: 1600}
	for name, test := range map[string]struct {
		pool  *pool
		ample int64
		want  Resources
	}{
		"a case per core":   {newPool(machine, Resources{}, 0, 100), 100, Resources{1, 200}},
		"few cases":         {newPool(machine, Resources{}, 0, 2), 100, Resources{4, 800}},
		"memory for two":    {newPool(machine, Resources{}, 0, 100), 600, Resources{4, 800}},
		"too large for one": {newPool(machine, Resources{}, 0, 100), 5000, Resources{8, 1600}},
		"threads asked for": {newPool(machine, Resources{Cores: 2}, 0, 100), 100, Resources{2, 400}},
		"memory asked for":  {newPool(machine, Resources{Memory: 500}, 0, 100), 100, Resources{2, 125}},
		"jobs asked for":    {newPool(machine, Resources{}, 1, 100), 100, Resources{8, 1600}},
	} {
		if got := test.pool.share(test.ample); got != test.want {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
	p := newPool(machine, Resources{}, 0, 100)
	_, release, _ := p.reserve(t.Context(), 5000)
	brief, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, _, err := p.reserve(brief, 1); err == nil {
		t.Error("a case started with no memory free")
	}
	if release(); !p.memory.TryAcquire(machine.Memory) {
		t.Error("memory was not given back")
	}
}

func TestTimeLeft(t *testing.T) {
	now := time.Now()
	p := progress{jobs: 2, solvedBytes: 100, solvedTime: 10 * time.Second, left: map[*task]*effort{
		{}: {bytes: 100, began: now.Add(-4 * time.Second)}, {}: {bytes: 100}, {}: {bytes: 120},
	}}
	if got := p.timeLeft(now); got != 14*time.Second {
		t.Errorf("got %v, want (6 + 10 + 12)/2 s", got)
	}
}
