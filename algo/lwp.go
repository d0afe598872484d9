package algo

import "context"

// LWP returns the community around seeds. It adds the outside neighbour that
// gives the largest
//
//	M = internal weight / cut weight
//
// while M rises, then drops the members without which M is higher and the rest
// stay connected, and repeats both until neither changes anything. Unless M ends
// above 1 there is no community: the result is then the seeds alone, marked Weak.
// It reads the list of each node that was ever a member.
//
// Reference: Luo, Wang and Promislow 2008, "Exploring local community structures
// in large networks".
func LWP(ctx context.Context, g Graph, seeds []NodeID, limits Limits) (*Community, error) {
	return searchLocally(ctx, g, seeds, limits, func(c *circle) {
		const mostRounds = 100
		c.rankBy(c.bidForM)
		for range mostRounds {
			c.growWhileM(func(rise float64) bool { return rise > 0 })
			if !c.running() || !c.prune(func(n *seenNode) bool { return n.insideGain()*c.volume < c.inside*n.degree }) {
				break
			}
		}
		if !c.truncated && c.inside/2 <= c.cut() {
			c.shrinkTo(c.seeds)
			c.weak, c.judged = true, true
		}
	})
}
