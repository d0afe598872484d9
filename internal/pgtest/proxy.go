package pgtest

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
)

// Proxy passes TCP connections on to a server, counts their round trips, and
// breaks them on request.
type Proxy struct {
	// Addr is its host and port.
	Addr string

	listener  net.Listener
	running   sync.WaitGroup
	trips     atomic.Int64
	dropReply atomic.Bool

	mu     sync.Mutex
	conns  []net.Conn
	closed bool
}

// StartProxy starts a proxy to the server, on loopback.
func (s *Server) StartProxy() (*Proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{Addr: listener.Addr().String(), listener: listener}
	p.running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.connect(client, s.Addr)
		}
	})
	return p, nil
}

// RoundTrips returns how often a client has sent something on a connection that
// was new, or on which the server had spoken last.
func (p *Proxy) RoundTrips() int { return int(p.trips.Load()) }

// committed is the server's message that a COMMIT is complete.
var committed = []byte("C\x00\x00\x00\x0bCOMMIT\x00")

// DropCommitReply breaks the next connection on which the server confirms a
// commit, before the client learns of it.
func (p *Proxy) DropCommitReply() { p.dropReply.Store(true) }

// Cut breaks every connection. New ones can still be made.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns = nil
}

// Close breaks every connection and stops the proxy.
func (p *Proxy) Close() {
	_ = p.listener.Close()
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.Cut()
	p.running.Wait()
}

func (p *Proxy) connect(client net.Conn, addr string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		_ = client.Close()
		return
	}
	server, err := net.Dial("tcp", addr)
	if err != nil {
		_ = client.Close()
		return
	}
	p.conns = append(p.conns, client, server)
	var asking atomic.Bool
	p.running.Go(func() {
		forward(client, server, func([]byte) bool {
			if !asking.Swap(true) {
				p.trips.Add(1)
			}
			return true
		})
	})
	p.running.Go(func() {
		forward(server, client, func(reply []byte) bool {
			asking.Store(false)
			return !bytes.Contains(reply, committed) || !p.dropReply.Swap(false)
		})
	})
}

// forward copies until either side closes, or until pass refuses what was read.
func forward(from, to net.Conn, pass func([]byte) bool) {
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || !pass(buffer[:n]) {
			break
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			break
		}
	}
	_, _ = from.Close(), to.Close()
}
