package coordinator

import "math"

const (
	// weightPerNice is the factor by which one step of niceness lowers a thread's share
	// of a core on Linux.
	weightPerNice = 1.25
	maxNice       = 19
)

// agentNice returns by how many steps to lower the priority of agent processes, so that
// they do not starve the replicas into elections. Together they then weigh about as much
// as one for each core, and other programs do not starve them in turn.
func agentNice(agents, cores int) int {
	if agents <= cores {
		return 0
	}
	return min(int(math.Ceil(math.Log(float64(agents)/float64(cores))/math.Log(weightPerNice))), maxNice)
}
