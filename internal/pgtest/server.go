package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	superuser = "kith"
	patience  = time.Minute
)

// supervisor runs a server until its own input closes, which also happens if
// the test binary dies. SIGQUIT ends every server process at once, as a crash would.
const supervisor = `dir=$1; shift
"$@" >"$dir/log" 2>&1 </dev/null &
server=$!
read -r _
kill -QUIT $server
wait $server
rm -rf "$dir"`

var binaries = sync.OnceValues(func() (string, error) {
	if !canRunServers {
		return "", ErrNotInstalled
	}
	if initdb, err := exec.LookPath("initdb"); err == nil {
		initdb, err = filepath.EvalSymlinks(initdb)
		return filepath.Dir(initdb), err
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*/bin/initdb", "/usr/pgsql-*/bin/initdb"} {
		if found, _ := filepath.Glob(pattern); len(found) > 0 {
			return filepath.Dir(found[len(found)-1]), nil
		}
	}
	return "", ErrNotInstalled
})

// Server is a running PostgreSQL server.
type Server struct {
	// Addr is its host and port.
	Addr string
	// Password is that of its one user.
	Password string

	dir      string
	settings []string
	process  *exec.Cmd
	lifeline io.Closer
	stopped  sync.Once
}

// Start starts a new server with PostgreSQL's defaults but for the settings,
// which have the form name=value.
func Start(settings ...string) (*Server, error) {
	s := &Server{Password: rand.Text(), settings: settings}
	err := s.start(func(data string) error {
		passwordFile := filepath.Join(s.dir, "password")
		if err := os.WriteFile(passwordFile, []byte(s.Password), 0o644); err != nil {
			return err
		}
		// SCRAM is slow by design, and tests connect thousands of times.
		return s.run("initdb", "-D", data, "-U", superuser, "-A", "md5", "--pwfile", passwordFile,
			"--no-sync", "--locale=C", "-E", "UTF8")
	})
	return s, err
}

// StartReplica starts a streaming replica, and returns once s acknowledges no
// commit before the replica has it.
func (s *Server) StartReplica(ctx context.Context) (*Server, error) {
	replica := &Server{Password: s.Password, settings: s.settings}
	err := replica.start(func(data string) error {
		return replica.run("pg_basebackup", "-D", data, "-d", s.adminURL(),
			"--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	})
	if err != nil {
		return nil, err
	}
	err = errors.Join(
		s.Exec(ctx, "ALTER SYSTEM SET synchronous_standby_names = '*'"),
		s.Exec(ctx, "SELECT pg_reload_conf()"))
	if err == nil {
		err = s.Await(ctx, "EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync')")
	}
	if err != nil {
		replica.Stop()
		return nil, err
	}
	return replica, nil
}

// Promote makes a replica a primary.
func (s *Server) Promote(ctx context.Context) error {
	if err := s.Exec(ctx, "SELECT pg_promote(false)"); err != nil {
		return err
	}
	return s.Await(ctx, "NOT pg_is_in_recovery()")
}

// Stop kills the server, with no shutdown checkpoint, and removes its files.
func (s *Server) Stop() {
	s.stopped.Do(func() {
		if s.process != nil {
			_ = s.lifeline.Close()
			_ = s.process.Wait()
		}
		_ = os.RemoveAll(s.dir)
	})
}

// URL returns the location of a graph on this server.
func (s *Server) URL(graph string) string {
	return s.URLVia(graph, s.Addr)
}

// URLVia is URL with other addresses: those of a proxy, or of replicas too.
func (s *Server) URLVia(graph string, addrs ...string) string {
	return s.urlOf(addrs...) + "&graph=" + graph
}

func (s *Server) adminURL() string { return s.urlOf(s.Addr) }

func (s *Server) urlOf(addrs ...string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/postgres?sslmode=disable", superuser, s.Password, strings.Join(addrs, ","))
}

// Exec runs SQL on a connection of its own. If results are given, it scans the
// first row into them.
func (s *Server) Exec(ctx context.Context, sql string, results ...any) error {
	conn, err := pgx.Connect(ctx, s.adminURL())
	if err != nil {
		return err
	}
	if len(results) > 0 {
		err = conn.QueryRow(ctx, sql).Scan(results...)
	} else {
		_, err = conn.Exec(ctx, sql)
	}
	return errors.Join(err, conn.Close(ctx))
}

// Await waits until an SQL condition holds.
func (s *Server) Await(ctx context.Context, condition string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		var holds bool
		err := s.Exec(ctx, "SELECT "+condition, &holds)
		if holds {
			return nil
		}
		if ctx.Err() != nil {
			log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
			return fmt.Errorf("waiting for %s: %w\n%s", condition, errors.Join(ctx.Err(), err), log)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// start has fill make the data folder, and runs a server on it.
func (s *Server) start(fill func(data string) error) (err error) {
	defer func() {
		if err != nil {
			s.Stop()
		}
	}()
	bin, err := binaries()
	if err != nil {
		return err
	}
	if s.dir, err = os.MkdirTemp("", "kith-postgres-"); err != nil {
		return err
	}
	data := filepath.Join(s.dir, "data")
	if err := fill(data); err != nil {
		return err
	}
	if s.Addr, err = freeAddr(); err != nil {
		return err
	}
	host, port, _ := net.SplitHostPort(s.Addr)
	args := []string{"-c", supervisor, "sh", s.dir, filepath.Join(bin, "postgres"), "-D", data, "-h", host, "-p", port}
	for _, setting := range slices.Concat([]string{"unix_socket_directories=", "max_connections=300"}, s.settings) {
		args = append(args, "-c", setting)
	}
	process, err := s.command("/bin/sh", args...)
	if err != nil {
		return err
	}
	if s.lifeline, err = process.StdinPipe(); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	s.process = process
	return s.Await(context.Background(), "true")
}

func freeAddr() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// run runs one of PostgreSQL's programs to its end.
func (s *Server) run(program string, args ...string) error {
	bin, err := binaries()
	if err != nil {
		return err
	}
	cmd, err := s.command(filepath.Join(bin, program), args...)
	if err != nil {
		return err
	}
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

func (s *Server) command(path string, args ...string) (*exec.Cmd, error) {
	cmd := exec.Command(path, args...)
	cmd.Dir = s.dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"} // none of the user's PG variables
	return cmd, detach(cmd)
}
