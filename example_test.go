package kith_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/kithdb/kith"
)

// friends returns a database in memory with two triangles and an edge between them.
func friends(ctx context.Context) *kith.DB {
	db, err := kith.Open("friends", kith.InMemory())
	if err != nil {
		log.Fatal(err)
	}
	err = db.Update(ctx, func(tx *kith.Tx) error {
		return errors.Join(
			tx.AddEdge("ada", "bob"), tx.AddEdge("bob", "cy"), tx.AddEdge("cy", "ada"),
			tx.AddEdge("xi", "yan"), tx.AddEdge("yan", "zoe"), tx.AddEdge("zoe", "xi"),
			tx.AddEdge("cy", "xi"),
		)
	})
	if err != nil {
		log.Fatal(err)
	}
	return db
}

func Example() {
	ctx := context.Background()
	db := friends(ctx)
	defer func() { _ = db.Close() }()

	result, err := db.Detect(ctx, kith.Method("leiden"), kith.Write("community"), kith.Live())
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%d communities, modularity %.3f\n", result.Communities, result.Modularity)

	// The commit that adds dee also labels her.
	if err := db.Update(ctx, func(tx *kith.Tx) error { return tx.AddEdge("dee", "ada") }); err != nil {
		log.Panic(err)
	}
	id, err := db.CommunityOf(ctx, "community", "dee")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(db.Members(ctx, "community", id))
	// Output:
	// 2 communities, modularity 0.357
	// [ada bob cy dee] <nil>
}

func ExampleDB_Local() {
	ctx := context.Background()
	db := friends(ctx)
	defer func() { _ = db.Close() }()

	near, err := db.Local(ctx, "zoe")
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%v, conductance %.3f\n", slices.Sorted(slices.Values(near.Members)), near.Conductance)
	// Output: [xi yan zoe], conductance 0.143
}

func ExampleDB_Update() {
	ctx := context.Background()
	db := friends(ctx)
	defer func() { _ = db.Close() }()

	err := db.Update(ctx, func(tx *kith.Tx) error {
		if err := tx.AddEdge("ada", "dee", kith.Type("OWES"), kith.Weight(20)); err != nil {
			return err
		}
		return tx.DeleteEdge("ada", "zoe")
	})
	fmt.Println(errors.Is(err, kith.ErrEdgeNotFound))
	stats, _ := db.Stats(ctx)
	fmt.Println(stats.Edges, "edges, as before")
	// Output:
	// true
	// 7 edges, as before
}

func ExampleDB_View() {
	ctx := context.Background()
	db := friends(ctx)
	defer func() { _ = db.Close() }()

	err := db.View(ctx, func(tx *kith.Tx) error {
		for edge, err := range tx.EdgesAt("cy", kith.Outgoing) {
			if err != nil {
				return err
			}
			fmt.Println(edge.From, edge.Type, edge.To, edge.Weight)
		}
		return nil
	})
	if err != nil {
		log.Panic(err)
	}
	// Output:
	// cy LINK ada 1
	// cy LINK xi 1
}

func ExampleDB_Watch() {
	ctx := context.Background()
	db := friends(ctx)
	defer func() { _ = db.Close() }()
	if _, err := db.Detect(ctx, kith.Write("community"), kith.Live()); err != nil {
		log.Panic(err)
	}
	if err := db.Update(ctx, func(tx *kith.Tx) error { return tx.AddEdge("dee", "zoe") }); err != nil {
		log.Panic(err)
	}

	// An application stores the last position that it handled. Detect was 1.
	for change, err := range db.Watch(ctx, 1) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Printf("%d: %+v\n", change.Position, change.Labellings[0].Moves)
		break
	}
	// Output: 2: [{Node:dee From:0 To:2}]
}
