//go:build (linux || darwin) && (amd64 || arm64) && !android && !ios && !static

package blas

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

const (
	pathVariable = "FUZZYRT_OPENBLAS"
	howToInstall = "install OpenBLAS (apt install libopenblas0, dnf install openblas-threads, or brew install openblas)"
)

var errNotFound = errors.New("there is no such library")

func usualPlaces() []string {
	if runtime.GOOS == "darwin" {
		return []string{
			"/opt/homebrew/opt/openblas/lib/libopenblas.dylib", "/usr/local/opt/openblas/lib/libopenblas.dylib",
			"/opt/local/lib/libopenblas.dylib", "/opt/OpenBLAS/lib/libopenblas.dylib", "/usr/local/lib/libopenblas.dylib",
		}
	}
	return []string{
		"libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so.3", "libopenblas.so", "libopenblaso.so.0",
		"/usr/local/lib/libopenblas.so.0", "/opt/OpenBLAS/lib/libopenblas.so.0",
		"libopenblas64.so.0", "libopenblas64_.so.0", // only to say why they will not do
	}
}

func load() (*Library, error) {
	path := os.Getenv(pathVariable)
	if path == "" {
		return loadFirst(usualPlaces())
	}
	l, err := loadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s names %s, but %w: name another file, or unset it and %s", pathVariable, path, err, howToInstall)
	}
	return l, nil
}

func loadFirst(paths []string) (*Library, error) {
	var refusal error
	for _, path := range paths {
		l, err := loadFile(path)
		if err == nil {
			return l, nil
		}
		if refusal == nil && !errors.Is(err, errNotFound) {
			refusal = fmt.Errorf("%s was found, but %w", path, err)
		}
	}
	if refusal == nil {
		refusal = errors.New("no OpenBLAS was found")
	}
	return nil, fmt.Errorf("%w: %s, or set %s to its path", refusal, howToInstall, pathVariable)
}

// loadFile never unloads a library, even a refused one, since it may have started threads.
func loadFile(path string) (*Library, error) {
	if _, err := os.Stat(path); strings.Contains(path, "/") && errors.Is(err, fs.ErrNotExist) {
		return nil, errNotFound
	}
	handle, err := purego.Dlopen(path, loadMode())
	if err != nil {
		if strings.HasPrefix(err.Error(), path+": cannot open") || strings.Contains(err.Error(), "library "+path+": No such file") {
			return nil, errNotFound // as glibc and musl put it
		}
		return nil, fmt.Errorf("it cannot be loaded (%w)", err)
	}
	s := &symbols{handle: handle}
	for _, name := range []string{"openblas_get_config64_", "openblas_get_config_64", "scipy_openblas_get_config64_"} {
		if s.optional(name) != 0 && s.optional("openblas_get_config") == 0 {
			return nil, errWideIntegers
		}
	}
	return s.bind(path)
}

// loadMode makes a library prefer its own symbols to those of an OpenBLAS that is linked in.
func loadMode() int {
	const deepBind = 0x8 // glibc's RTLD_DEEPBIND
	mode := purego.RTLD_NOW | purego.RTLD_LOCAL
	if _, err := linked(); err == nil && runtime.GOOS == "linux" {
		mode |= deepBind
	}
	return mode
}

// symbols looks up a library's functions, and remembers the first that it lacks.
type symbols struct {
	handle uintptr
	err    error
}

func (s *symbols) optional(name string) uintptr {
	address, _ := purego.Dlsym(s.handle, name) // 0 if there is none
	return address
}

func (s *symbols) required(name string) uintptr {
	address := s.optional(name)
	if address == 0 && s.err == nil {
		s.err = fmt.Errorf("it is not an OpenBLAS with LAPACK, as it has no %s", name)
	}
	return address
}

func (s *symbols) bind(path string) (*Library, error) {
	config, kernel, parallel := s.required("openblas_get_config"), s.required("openblas_get_corename"), s.required("openblas_get_parallel")
	get, set := s.required("openblas_get_num_threads"), s.required("openblas_set_num_threads")
	if s.err != nil {
		return nil, s.err
	}
	control := threadControl{get: func() int { return callForInt(get) }, set: setter(set), setOpenMP: setter(s.optional("omp_set_num_threads"))}
	l, err := build{fileOf(config, path), callForString(config), callForString(kernel), callForInt(parallel)}.library(control)
	if err != nil {
		return nil, err
	}
	l.single, l.double = newFortran[float32](s, "s"), newFortran[float64](s, "d")
	return l, s.err
}

// fileOf returns the file that holds an address, or else the name that it was loaded by.
func fileOf(address uintptr, name string) string {
	dladdr, err := purego.Dlsym(purego.RTLD_DEFAULT, "dladdr")
	if err != nil {
		return name
	}
	var info struct {
		file *byte
		_    [3]uintptr
	}
	var describe func(address uintptr, info unsafe.Pointer) int32
	purego.RegisterFunc(&describe, dladdr)
	if describe(address, unsafe.Pointer(&info)) == 0 {
		return name
	}
	return unix.BytePtrToString(info.file)
}

func callForInt(function uintptr) int {
	result, _, _ := purego.SyscallN(function)
	return int(int32(result))
}

func callForString(function uintptr) string {
	var call func() string
	purego.RegisterFunc(&call, function)
	return call()
}

func setter(function uintptr) func(int) {
	if function == 0 {
		return nil
	}
	return func(n int) { purego.SyscallN(function, uintptr(n)) }
}
