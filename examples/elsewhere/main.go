// Elsewhere finds a user's community in a graph that kith does not hold.
//
// The graph is behind a web service, which stands for any other database: 800
// million users in groups of 8 friends, each group tied to the next by one
// friendship. The method asks only for the few lists that it needs.
//
//	go run ./examples/elsewhere
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"

	"github.com/kithdb/kith/algo"
)

const groups, groupSize = 100_000_000, 8

// serveFriends answers GET /ID with that user's friends, in rising order.
func serveFriends(w http.ResponseWriter, r *http.Request) {
	const users = groups * groupSize
	user, err := strconv.Atoi(r.URL.Path[1:])
	if err != nil || user < 0 || user >= users {
		http.NotFound(w, r)
		return
	}
	var friends []int
	for i := range groupSize {
		if friend := user - user%groupSize + i; friend != user {
			friends = append(friends, friend)
		}
	}
	switch user % groupSize {
	case 0:
		friends = append(friends, (user+users-1)%users)
	case groupSize - 1:
		friends = append(friends, (user+1)%users)
	}
	slices.Sort(friends)
	if err := json.NewEncoder(w).Encode(friends); err != nil {
		log.Print(err)
	}
}

// remoteGraph implements algo.Graph, and remembers the lists that it has fetched.
type remoteGraph struct {
	url   string
	lists map[algo.NodeID][]algo.NodeID
}

func (g *remoteGraph) friends(ctx context.Context, user algo.NodeID) (friends []algo.NodeID, err error) {
	if friends, ok := g.lists[user]; ok {
		return friends, nil
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, fmt.Sprint(g.url, "/", user), nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("friends of %d: %s", user, response.Status)
	}
	if err := json.NewDecoder(response.Body).Decode(&friends); err != nil {
		return nil, err
	}
	g.lists[user] = friends
	return friends, nil
}

func (g *remoteGraph) Neighbors(ctx context.Context, user algo.NodeID, buf []algo.Arc) ([]algo.Arc, error) {
	friends, err := g.friends(ctx, user)
	for _, friend := range friends {
		buf = append(buf, algo.Arc{To: friend, Weight: 1})
	}
	return buf, err
}

func (g *remoteGraph) Degree(ctx context.Context, user algo.NodeID) (algo.Degree, error) {
	friends, err := g.friends(ctx, user)
	return algo.Degree{Count: len(friends), Weight: float64(len(friends))}, err
}

func (g *remoteGraph) Totals() algo.Totals {
	const pairs = groups * (groupSize*(groupSize-1)/2 + 1)
	return algo.Totals{Nodes: groups * groupSize, Pairs: pairs, Weight: pairs}
}

func run(ctx context.Context, out io.Writer, user algo.NodeID) error {
	service := httptest.NewServer(http.HandlerFunc(serveFriends))
	defer service.Close()

	g := &remoteGraph{url: service.URL, lists: map[algo.NodeID][]algo.NodeID{}}
	found, err := algo.NewLCD(ctx, g, []algo.NodeID{user}, algo.Limits{Size: 100})
	if err != nil {
		return err
	}
	slices.Sort(found.Members)
	fmt.Fprintln(out, "community:", found.Members)
	fmt.Fprintf(out, "fetched %d of %d lists\n", len(g.lists), g.Totals().Nodes)
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout, 4003); err != nil {
		log.Fatal(err)
	}
}
