package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
)

// start serves dir until stop is called. expect makes a request and checks its answer.
func start(t *testing.T, dir string) (expect func(method, path, body, want string), stop func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- serve(ctx, dir, listener); _ = listener.Close() }()
	expect = func(method, path, body, want string) {
		t.Helper()
		request, err := http.NewRequest(method, fmt.Sprint("http://", listener.Addr(), "/users/", path), strings.NewReader(body))
		if err != nil {
			t.Fatal(err)
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = response.Body.Close() }()
		answer, err := io.ReadAll(response.Body)
		if got := strings.TrimSpace(fmt.Sprintf("%d %s", response.StatusCode, answer)); got != want || err != nil {
			t.Errorf("%s %s: got %s and %v, want %s", method, path, got, err, want)
		}
	}
	return expect, func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	}
}

func TestCirclesFollowFriendshipsAcrossARestart(t *testing.T) {
	dir := t.TempDir()
	expect, stop := start(t, dir)
	for id := range strings.FieldsSeq("a b c x y z") {
		expect("PUT", id, strings.ToUpper(id), "200")
	}
	expect("GET", "a/circle", "", `200 {"a":"A"}`)
	// Two triangles and a bridge.
	for pair := range strings.FieldsSeq("ab bc ca xy yz zx cx") {
		expect("PUT", pair[:1]+"/friends/"+pair[1:], "", "200")
	}
	expect("GET", "a/circle", "", `200 {"a":"A","b":"B","c":"C"}`)
	expect("PUT", "a/friends/nobody", "", "404 no such user")
	expect("GET", "nobody/circle", "", "404 no such user")
	stop()

	expect, stop = start(t, dir)
	defer stop()
	expect("PUT", "w", "W", "200")
	expect("PUT", "w/friends/y", "", "200")
	expect("GET", "w/circle", "", `200 {"w":"W","x":"X","y":"Y","z":"Z"}`)
}
