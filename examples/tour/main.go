// Tour goes once through the Go API: it adds edges, finds one node's community,
// labels every node, and looks a community up.
//
//	go run ./examples/tour
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/kithdb/kith"
)

func main() {
	dir, err := os.MkdirTemp("", "tour")
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(tour(context.Background(), dir), os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

func tour(ctx context.Context, dir string) (err error) {
	db, err := kith.Open(dir, kith.NoSync())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	// Two triangles, and a bridge from cy to dee.
	err = db.Update(ctx, func(tx *kith.Tx) error {
		return errors.Join(
			tx.AddEdge("ada", "bob"), tx.AddEdge("bob", "cy"), tx.AddEdge("cy", "ada"), tx.AddEdge("cy", "dee"),
			tx.AddEdge("dee", "eve"), tx.AddEdge("eve", "flo"), tx.AddEdge("flo", "dee"))
	})
	if err != nil {
		return err
	}

	near, err := db.Local(ctx, "ada", kith.Method("newlcd"))
	if err != nil {
		return err
	}
	fmt.Println("near ada:", slices.Sorted(slices.Values(near.Members)))

	res, err := db.Detect(ctx, kith.Method("leiden"), kith.Write("community"), kith.Live())
	if err != nil {
		return err
	}
	fmt.Printf("%d communities, modularity %.3f\n", res.Communities, res.Modularity)

	// The labelling is live, so it has placed gus by the time this commits.
	err = db.Update(ctx, func(tx *kith.Tx) error {
		return errors.Join(tx.AddEdge("gus", "ada"), tx.AddEdge("gus", "bob"), tx.DeleteEdge("cy", "dee"))
	})
	if err != nil {
		return err
	}
	return printCommunityOf(ctx, db, "ada")
}

func printCommunityOf(ctx context.Context, db *kith.DB, node string) error {
	id, err := db.CommunityOf(ctx, "community", node)
	if err != nil {
		return err
	}
	rows, err := db.Query(ctx, `MATCH (n {community: $c}) RETURN n.key`, map[string]any{"c": id})
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var key string
		if err := rows.Scan(&key); err != nil {
			return err
		}
		fmt.Println("with", node+":", key)
	}
	return rows.Err()
}
