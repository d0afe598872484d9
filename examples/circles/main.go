// Circles is a web service that keeps its own records and a kith graph in one
// Badger database, and answers "who is in this user's circle?".
//
//	go run ./examples/circles -dir circles.db
//	curl -X PUT localhost:8080/users/ada -d 'Ada Lovelace'
//	curl -X PUT localhost:8080/users/bob -d 'Bob Kahn'
//	curl -X PUT localhost:8080/users/ada/friends/bob
//	curl localhost:8080/users/ada/circle
//
// It has no authentication, and so listens on loopback only.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/store/badgerkv"
)

type service struct{ graph *kith.DB }

func userKey(id string) []byte { return []byte("user/" + id) }

// putUser writes the service's record and the graph's node in one transaction.
func (s service) putUser(w http.ResponseWriter, r *http.Request) error {
	name, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 200))
	if err != nil {
		return err
	}
	return s.graph.Update(r.Context(), func(tx *kith.Tx) error {
		txn, err := badgerkv.Txn(tx)
		if err != nil {
			return err
		}
		if err := tx.AddNode(r.PathValue("id")); err != nil {
			return err
		}
		return txn.Set(userKey(r.PathValue("id")), name)
	})
}

// befriend adds an edge. The commit also moves users between circles.
func (s service) befriend(_ http.ResponseWriter, r *http.Request) error {
	return s.graph.Update(r.Context(), func(tx *kith.Tx) error {
		id, friend := r.PathValue("id"), r.PathValue("friend")
		for _, user := range []string{id, friend} {
			if _, err := tx.Node(user); err != nil {
				return err
			}
		}
		return tx.AddEdge(id, friend, kith.Undirected())
	})
}

// circle reads the members and their records from one snapshot.
func (s service) circle(w http.ResponseWriter, r *http.Request) error {
	names := map[string]string{}
	err := s.graph.View(r.Context(), func(tx *kith.Tx) error {
		txn, err := badgerkv.Txn(tx)
		if err != nil {
			return err
		}
		circle, err := tx.CommunityOf("circle", r.PathValue("id"))
		if err != nil {
			return err
		}
		members, err := tx.Members("circle", circle)
		if err != nil {
			return err
		}
		for _, id := range members {
			record, err := txn.Get(userKey(id))
			if err != nil {
				return err
			}
			name, err := record.ValueCopy(nil)
			if err != nil {
				return err
			}
			names[id] = string(name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(names)
}

func (s service) routes() http.Handler {
	mux := http.NewServeMux()
	handle := func(pattern string, serve func(http.ResponseWriter, *http.Request) error) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			switch err := serve(w, r); {
			case errors.Is(err, kith.ErrNodeNotFound):
				http.Error(w, "no such user", http.StatusNotFound)
			case errors.Is(err, kith.ErrInvalid), errors.As(err, new(*http.MaxBytesError)):
				http.Error(w, err.Error(), http.StatusBadRequest)
			case err != nil:
				log.Print(err)
				http.Error(w, "internal error", http.StatusInternalServerError)
			}
		})
	}
	handle("PUT /users/{id}", s.putUser)
	handle("PUT /users/{id}/friends/{friend}", s.befriend)
	handle("GET /users/{id}/circle", s.circle)
	return mux
}

// serve answers requests until ctx is done.
func serve(ctx context.Context, dir string, listener net.Listener) (err error) {
	records, err := badger.Open(badger.DefaultOptions(dir).WithLogger(nil))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, records.Close()) }()

	graph, err := kith.Open("", kith.Backend(badgerkv.Within(records, "graph/")))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, graph.Close()) }()
	if _, err = graph.Labelling(ctx, "circle"); errors.Is(err, kith.ErrLabellingNotFound) {
		_, err = graph.Detect(ctx, kith.Method("leiden"), kith.Write("circle"), kith.Live())
	}
	if err != nil {
		return err
	}

	server := &http.Server{Handler: service{graph}.routes(), ReadTimeout: 10 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx))
	}
}

func main() {
	dir, port := flag.String("dir", "circles.db", "the database's directory"), flag.Int("port", 8080, "the port on loopback")
	flag.Parse()
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", *port))
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("listening on http://%s", listener.Addr())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err = serve(ctx, *dir, listener)
	if stop(); err != nil {
		log.Fatal(err)
	}
}
