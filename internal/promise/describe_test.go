package promise

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

const module = "github.com/kithdb/kith"

// describe returns one line for each thing in a package that a program can depend
// on. A change that keeps programs working only adds lines.
func describe(pkg *types.Package) (lines []string) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		name = pkg.Name() + "." + name
		switch object := object.(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("%s const %s = %s", name, show(object.Type()), object.Val().ExactString()))
		case *types.Var:
			lines = append(lines, name+" var "+show(object.Type()))
		case *types.Func:
			lines = append(lines, name+" "+show(object.Type()))
		case *types.TypeName:
			lines = append(lines, describeType(name, object)...)
		}
	}
	return slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, "internal/") })
}

func describeType(name string, object *types.TypeName) (lines []string) {
	t := types.Unalias(object.Type())
	// What an alias of an internal type offers is promised under the alias.
	if object.IsAlias() && !strings.Contains(show(t), "internal/") {
		return []string{name + " = " + show(t)}
	}
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		if lines = []string{name + " struct"}; types.Comparable(t) && underlying.NumFields() > 0 && allExported(underlying) {
			lines = append(lines, name+" comparable")
		}
		for field := range underlying.Fields() {
			if field.Exported() {
				lines = append(lines, name+"."+field.Name()+" field "+show(field.Type()))
			}
		}
	case *types.Interface:
		// One line, since a method more breaks every implementation.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+" "+show(method.Type()))
		}
		return []string{name + " interface{" + strings.Join(methods, "; ") + "}"}
	default:
		lines = []string{name + " type " + show(underlying)}
	}
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method := selection.Obj(); method.Exported() {
			lines = append(lines, name+"."+method.Name()+" "+show(method.Type()))
			if types.NewMethodSet(t).Lookup(nil, method.Name()) != nil {
				lines = append(lines, name+"."+method.Name()+" takes a value")
			}
		}
	}
	return lines
}

func allExported(s *types.Struct) bool {
	return !slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool { return !field.Exported() })
}

// show leaves out the names of parameters, on which no program depends.
func show(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, func(pkg *types.Package) string {
			if strings.Contains(pkg.Path(), "/internal/") {
				return strings.TrimPrefix(pkg.Path(), module+"/")
			}
			return pkg.Name()
		})
	}
	list := func(tuple *types.Tuple, variadic bool) string {
		var shown []string
		for v := range tuple.Variables() {
			shown = append(shown, show(v.Type()))
		}
		if last := len(shown) - 1; variadic {
			shown[last] = "..." + strings.TrimPrefix(shown[last], "[]")
		}
		return "(" + strings.Join(shown, ", ") + ")"
	}
	return "func" + list(signature.Params(), signature.Variadic()) + " " + list(signature.Results(), false)
}
