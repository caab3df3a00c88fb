// The calls that must share a thread, or a stack frame, between several CHOLMOD routines.
// Each returns CHOLMOD's status.

#include <stdint.h>
#include <cholmod.h>

typedef struct {
	cholmod_common common;
	cholmod_sparse *matrix;
	cholmod_factor *factor;
	cholmod_dense *solution, *y, *e; // kept between solves
} binding_system;

int binding_start(binding_system *s, size_t n, size_t entries);
int binding_analyse(binding_system *s);
int binding_factor(binding_system *s);
int binding_solve(binding_system *s, double *v);
int binding_finish(binding_system *s);

int binding_multiply(size_t rows, size_t cols, size_t entries, int32_t *start, int32_t *count, int32_t *index,
	double *values, int transpose, double *x, double *y);
