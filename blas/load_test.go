//go:build (linux || darwin) && (amd64 || arm64) && !android && !ios && !static

package blas

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// compile makes a shared library of some C.
func compile(t *testing.T, source string) string {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip(err)
	}
	path := filepath.Join(t.TempDir(), "libmock.so")
	command := exec.Command("cc", "-shared", "-fPIC", "-o", path, "-x", "c", "-")
	command.Stdin = strings.NewReader(source)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return path
}

func selfDescription(config string) string {
	return `const char *openblas_get_config(void) { return "` + config + `"; }
		const char *openblas_get_corename(void) { return "Prescott"; }
		int openblas_get_parallel(void) { return 0; }
		int openblas_get_num_threads(void) { return 1; }
		void openblas_set_num_threads(int n) {}`
}

func TestANamedLibraryThatWillNotDoIsRefused(t *testing.T) {
	text := filepath.Join(t.TempDir(), "text.so")
	if err := os.WriteFile(text, []byte("not a library"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ path, cause string }{
		{text + ".absent", "no such library"},
		{"libabsent.so", ""},
		{text, "cannot be loaded"},
		{compile(t, "int other;"), "has no openblas_get_config"},
		{compile(t, selfDescription("OpenBLAS 0.3.21 NO_LAPACK")), "has no sgemm_"},
		{compile(t, selfDescription("OpenBLAS 0.3.21  USE64BITINT DYNAMIC_ARCH")), "64-bit integers"},
		{compile(t, "void openblas_get_config64_(void) {}"), "64-bit integers"},
		{compile(t, "void scipy_openblas_get_config64_(void) {}"), "64-bit integers"},
	} {
		t.Setenv(pathVariable, c.path)
		_, err := load()
		for _, want := range []string{pathVariable, c.path, c.cause, "apt install"} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want it to say %q", err, want)
			}
		}
	}
}

func TestTheSearchPassesOverWhatWillNotDo(t *testing.T) {
	source := selfDescription("OpenBLAS 0.3.7 SINGLE_THREADED")
	for _, name := range []string{"gemm", "syrk", "trsm", "potrf", "gemv", "trsv"} {
		source += "void s" + name + "_(void) {} void d" + name + "_(void) {}"
	}
	absent, wide, good := "/absent/libopenblas.so", compile(t, selfDescription("USE64BITINT")), compile(t, source)
	if _, err := loadFirst([]string{absent}); err == nil || !strings.HasPrefix(err.Error(), "no OpenBLAS was found: install") {
		t.Errorf("with no library: %v", err)
	}
	if _, err := loadFirst([]string{absent, wide}); !errors.Is(err, errWideIntegers) {
		t.Errorf("with only a 64-bit library: %v", err)
	}
	l, err := loadFirst([]string{absent, wide, good})
	if err != nil {
		t.Fatal(err)
	}
	if l.Version != "OpenBLAS 0.3.7" || l.Kernel != "Prescott" || l.Threading != "serial" || l.threads.maxCallers != 1 || filepath.Base(l.Path) != "libmock.so" {
		t.Errorf("described as %+v", l)
	}
}
