package main

import (
	"encoding/csv"
	"flag"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/tools/go/packages"

	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
)

var promiseTo = flag.String("promise", "", "write all that this build would promise to `FILE`")

// TestPromisesAreKept fails if this build lacks a line of any list in testdata/promises.
func TestPromisesAreKept(t *testing.T) {
	native := os.Getenv("FUZZYRT_REQUIRE_BACKENDS") != "" // package cholmod is empty without its library
	kept := slices.Concat(goNames(t, native), commandsAndFlags(rootCommand()), summaryColumns(t),
		jsonFields("result.json", reflect.TypeFor[resultfile.Result]()), jsonFields("evaluation.json", reflect.TypeFor[resultfile.Evaluation]()))
	if slices.Sort(kept); *promiseTo != "" {
		must(os.WriteFile(*promiseTo, []byte(strings.Join(kept, "\n")+"\n"), 0o666))
	}
	lists, _ := filepath.Glob("testdata/promises/*.txt")
	if len(lists) == 0 {
		t.Fatal("there is no list of promises")
	}
	for _, list := range lists {
		text, err := os.ReadFile(list)
		must(err)
		for line := range strings.Lines(string(text)) {
			if _, found := slices.BinarySearch(kept, strings.TrimSpace(line)); !found && (native || !strings.HasPrefix(line, "go cholmod.")) {
				t.Errorf("%s promises %s", list, line)
			}
		}
	}
}

func goNames(t *testing.T, native bool) (lines []string) {
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes}
	if native {
		config.BuildFlags = []string{"-tags=native"}
	}
	public, err := packages.Load(config, "fuzzyrt", "fuzzyrt/blas", "fuzzyrt/cholmod", "fuzzyrt/kernels")
	if err != nil || packages.PrintErrors(public) > 0 {
		t.Fatal("cannot load the public packages:", err)
	}
	for _, p := range public {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				for _, fact := range factsOf(object) {
					lines = append(lines, fmt.Sprintf("go %s.%s %s", p.Name, name, fact))
				}
			}
		}
	}
	return lines
}

// factsOf lists what a caller may rely on, such that an addition changes none of it.
func factsOf(object types.Object) (facts []string) {
	switch object := object.(type) {
	case *types.Const:
		return []string{"const " + spell(object.Type()) + " = " + object.Val().ExactString()}
	case *types.Var, *types.Func:
		return []string{spell(object.Type())}
	}
	if fields, isStruct := object.Type().Underlying().(*types.Struct); isStruct {
		facts = append(facts, "struct")
		for field := range fields.Fields() {
			if field.Exported() {
				facts = append(facts, "field "+field.Name()+" "+spell(field.Type()))
			}
		}
	} else {
		facts = append(facts, "type "+spell(object.Type().Underlying()))
	}
	if types.Comparable(object.Type()) {
		facts = append(facts, "comparable")
	}
	for receiver, of := range map[string]types.Type{"method ": object.Type(), "pointer method ": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, receiver+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return facts
}

// spell leaves out the names of a function's parameters, and the folders of packages.
func spell(t types.Type) string {
	signature, isFunction := t.(*types.Signature)
	if !isFunction {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(variables *types.Tuple) string {
		var spelt []string
		for v := range variables.Variables() {
			spelt = append(spelt, spell(v.Type()))
		}
		return "(" + strings.Join(spelt, ", ") + ")"
	}
	if signature.Variadic() {
		return "variadic func" + list(signature.Params()) + " " + list(signature.Results())
	}
	return "func" + list(signature.Params()) + " " + list(signature.Results())
}

func commandsAndFlags(command *cobra.Command) []string {
	lines := []string{"command " + command.CommandPath()}
	for _, alias := range command.Aliases {
		lines = append(lines, lines[0]+" as "+alias)
	}
	command.Flags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			lines = append(lines, fmt.Sprintf("%s --%s, with a value: %t", lines[0], f.Name, f.NoOptDefVal == ""))
		}
	})
	for _, sub := range command.Commands() {
		lines = append(lines, commandsAndFlags(sub)...)
	}
	return lines
}

func jsonFields(path string, t reflect.Type) (lines []string) {
	switch t.Kind() {
	case reflect.Pointer:
		return jsonFields(path, t.Elem())
	case reflect.Slice, reflect.Array:
		return jsonFields(path+"[]", t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.Anonymous && name == "" {
				lines = append(lines, jsonFields(path, field.Type)...)
			} else if name != "-" {
				lines = append(lines, jsonFields(path+" "+name, field.Type)...)
			}
		}
		return lines
	}
	return []string{path + ": " + t.Kind().String()}
}

func summaryColumns(t *testing.T) (lines []string) {
	var text strings.Builder
	for _, file := range (report.Cohort{}).Files() {
		if file.Name == "summary.csv" {
			must(file.Content(&text))
		}
	}
	header, err := csv.NewReader(strings.NewReader(text.String())).Read()
	if err != nil {
		t.Fatal(err)
	}
	for i, name := range header {
		lines = append(lines, fmt.Sprintf("summary.csv column %02d: %s", i+1, name))
	}
	return lines
}
