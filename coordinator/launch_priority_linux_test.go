package coordinator_test

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/coordinator"
)

// nicenesses returns that of each thread of a process.
func nicenesses(t *testing.T, pid int) (all []int) {
	for _, thread := range must(os.ReadDir(fmt.Sprintf("/proc/%d/task", pid)))(t) {
		if priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, must(strconv.Atoi(thread.Name()))(t)); err == nil {
			all = append(all, 20-priority)
		}
	}
	return all
}

func TestAgentProcessesThatOutnumberTheCoresYieldToTheReplicas(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	own := nicenesses(t, os.Getpid())[0]
	for agents, steps := range map[int]int{2: 0, 4: 4} {
		t.Run(fmt.Sprint(agents), func(t *testing.T) {
			var roles sync.Map
			cluster := must(coordinator.Launch(t.Context(), coordinator.LaunchConfig{
				Agents: agents, OnProcess: func(role, _ string, pid int) { roles.Store(pid, role) },
			}))(t)
			defer cluster.Close()
			client := must(coordinator.NewClient(cluster.Conn()))(t)
			for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
				if status, err := client.Status(t.Context()); err == nil && len(status.Agents) == agents {
					break
				} else if time.Now().After(deadline) {
					t.Fatalf("%d agent processes have joined: %v", len(status.Agents), err)
				}
			}
			for pid, role := range roles.Range {
				want := own
				if role == "agent" {
					want = min(own+steps, 19)
				}
				for _, nice := range nicenesses(t, pid.(int)) {
					if nice != want {
						t.Errorf("a thread of a process in the role %s has the niceness %d, want %d", role, nice, want)
					}
				}
			}
		})
	}
}
