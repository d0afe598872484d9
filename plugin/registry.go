package plugin

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/kithdb/kith/internal/suggest"
)

// optionNames share one map with a method's parameters in CALL.
var optionNames = []string{"method", "write", "live", "seed", "runs", "threads", "types", "unweighted"}

var (
	detectorRegistry = methodRegistry[Detector]{kind: "detect"}
	localRegistry    = methodRegistry[Local]{kind: "local"}
)

// RegisterDetector makes d available under its name. It panics if d is malformed
// or another Detector has that name.
func RegisterDetector(d Detector) {
	detectorRegistry.add(d.Name, d.clone(), d.checkDeclaration())
}

// RegisterLocal makes l available under its name. It panics if l is malformed or
// another Local has that name.
func RegisterLocal(l Local) {
	l.Params = cloneParams(l.Params)
	localRegistry.add(l.Name, l, l.checkDeclaration())
}

// Detectors returns the registered whole-graph methods, sorted by name. Their
// slices are shared and must not be changed.
func Detectors() []Detector { return detectorRegistry.all() }

// Locals returns the registered local methods, sorted by name. Their slices are
// shared and must not be changed.
func Locals() []Local { return localRegistry.all() }

// LookupDetector returns the whole-graph method of that name, or an error that
// wraps ErrUnknownMethod.
func LookupDetector(name string) (Detector, error) {
	d, ok := detectorRegistry.get(name)
	if !ok {
		return d, unknownMethod(name, &detectorRegistry, &localRegistry)
	}
	return d, nil
}

// LookupLocal returns the local method of that name, or an error that wraps
// ErrUnknownMethod.
func LookupLocal(name string) (Local, error) {
	l, ok := localRegistry.get(name)
	if !ok {
		return l, unknownMethod(name, &localRegistry, &detectorRegistry)
	}
	return l, nil
}

func unknownMethod[W, O any](name string, wanted *methodRegistry[W], other *methodRegistry[O]) error {
	names := wanted.names()
	hint := suggest.Hint(name, names)
	if _, ok := other.get(name); ok {
		hint = fmt.Sprintf(" (it is a method of %s, not of %s)", other.kind, wanted.kind)
	}
	if len(names) == 0 {
		return fmt.Errorf("%w %.60q%s; %s has no methods until package plugin/builtin is imported",
			ErrUnknownMethod, name, hint, wanted.kind)
	}
	return fmt.Errorf("%w %.60q%s; the methods of %s are %s",
		ErrUnknownMethod, name, hint, wanted.kind, strings.Join(names, ", "))
}

type methodRegistry[M any] struct {
	kind    string
	mu      sync.RWMutex
	methods map[string]M
}

// add registers method, or panics with its fault.
func (r *methodRegistry[M]) add(name string, method M, fault error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, taken := r.methods[name]; taken && fault == nil {
		fault = errors.New("the name is taken")
	}
	if fault != nil {
		panic(fmt.Sprintf("plugin: register %s method %q: %v", r.kind, name, fault))
	}
	if r.methods == nil {
		r.methods = map[string]M{}
	}
	r.methods[name] = method
}

func (r *methodRegistry[M]) get(name string) (M, bool) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	method, ok := r.methods[name]
	return method, ok
}

func (r *methodRegistry[M]) names() []string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Sorted(maps.Keys(r.methods))
}

func (r *methodRegistry[M]) all() []M {
	var methods []M
	for _, name := range r.names() {
		method, _ := r.get(name)
		methods = append(methods, method)
	}
	return methods
}

func (d Detector) clone() Detector {
	d.Params, d.Outputs = cloneParams(d.Params), slices.Clone(d.Outputs)
	return d
}

func cloneParams(declared []Param) []Param {
	declared = slices.Clone(declared)
	for i := range declared {
		declared[i].Choices = slices.Clone(declared[i].Choices)
	}
	return declared
}

func (d Detector) checkDeclaration() error {
	if d.Detect == nil {
		return errors.New("no Detect function")
	}
	for i, name := range d.Outputs {
		switch {
		case !wellFormed(name, "_"):
			return fmt.Errorf(`output %q: a name holds lower-case letters, digits and "_", and starts with a letter`, name)
		case name == "node" || name == "community":
			return fmt.Errorf("output %q: the name is that of a column of every result", name)
		case slices.Contains(d.Outputs[:i], name):
			return fmt.Errorf("output %q: declared twice", name)
		}
	}
	return checkMethod(d.Name, d.Doc, d.Params)
}

func (l Local) checkDeclaration() error {
	if l.Find == nil {
		return errors.New("no Find function")
	}
	return checkMethod(l.Name, l.Doc, l.Params)
}

func checkMethod(name, doc string, params []Param) error {
	switch {
	case !wellFormed(name, "_-."):
		return errors.New(`a name holds lower-case letters, digits, "_", "-" and ".", and starts with a letter`)
	case doc == "":
		return errors.New("no Doc")
	}
	return checkParams(params, optionNames)
}
