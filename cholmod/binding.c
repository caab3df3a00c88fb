//go:build native && cgo

#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>

#include "binding.h"

// status_of also catches a failure that left no status.
static int status_of(int succeeded, const cholmod_common *common) {
	return succeeded || common->status != CHOLMOD_OK ? common->status : CHOLMOD_INVALID;
}

static cholmod_dense vector(size_t n, double *values) {
	return (cholmod_dense){.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = values, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
}

int binding_start(binding_system *s, size_t n, size_t entries) {
	cholmod_common *common = &s->common;
	if (!cholmod_l_start(common)) return CHOLMOD_INVALID;
	common->print = 0;
	common->useGPU = 0;
	common->supernodal = CHOLMOD_SUPERNODAL;
	// Only the given order and AMD's. METIS, the next in line, replaces the process's handler of SIGTERM.
	common->nmethods = 2;
	common->quick_return_if_not_posdef = 1;
	const int sorted = 1, packed = 1, upper = 1;
	s->matrix = cholmod_l_allocate_sparse(n, n, entries, sorted, packed, upper, CHOLMOD_PATTERN, common);
	return status_of(s->matrix != NULL, common);
}

int binding_analyse(binding_system *s) {
	cholmod_common *common = &s->common;
	size_t n = s->matrix->ncol;
	int64_t *given = cholmod_l_malloc(n, sizeof *given, common);
	if (!given) return status_of(0, common);
	for (size_t j = 0; j < n; j++) given[j] = (int64_t)j;
	s->factor = cholmod_l_analyze_p(s->matrix, (void *)given, NULL, 0, common);
	int status = status_of(s->factor != NULL, common);
	cholmod_l_free(n, sizeof *given, given, common);
	if (status != CHOLMOD_OK) return status;
	// The values come last, so that they never add to the memory of the analysis.
	return status_of(cholmod_l_sparse_xtype(CHOLMOD_REAL, s->matrix, common), common);
}

// factor_serially keeps CHOLMOD's own loops, which only copy, on the calling thread. OpenMP's
// threads would otherwise spin beside those of the BLAS.
static int factor_serially(binding_system *s) {
#if CHOLMOD_MAIN_VERSION >= 5
	s->common.nthreads_max = 1;
	return cholmod_l_factorize(s->matrix, s->factor, &s->common);
#else
	// These versions ask for four threads by name, so only a ban on parallel regions holds them.
	int (*get_levels)(void) = dlsym(RTLD_DEFAULT, "omp_get_max_active_levels");
	void (*set_levels)(int) = dlsym(RTLD_DEFAULT, "omp_set_max_active_levels");
	int (*get_threads)(void) = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
	void (*set_threads)(int) = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	if (!get_levels || !set_levels || !get_threads || !set_threads) return cholmod_l_factorize(s->matrix, s->factor, &s->common);
	int levels = get_levels(), threads = get_threads();
	set_levels(0);
	set_threads(1); // or a BLAS built on OpenMP would wait for threads that never start
	int succeeded = cholmod_l_factorize(s->matrix, s->factor, &s->common);
	set_threads(threads);
	set_levels(levels);
	return succeeded;
#endif
}

int binding_factor(binding_system *s) {
	int status = status_of(factor_serially(s), &s->common);
	return status >= CHOLMOD_OK && s->factor->minor < s->factor->n ? CHOLMOD_NOT_POSDEF : status;
}

int binding_solve(binding_system *s, double *v) {
	size_t n = s->factor->n;
	cholmod_dense b = vector(n, v);
	int succeeded = cholmod_l_solve2(CHOLMOD_A, s->factor, &b, NULL, &s->solution, NULL, &s->y, &s->e, &s->common);
	if (succeeded) memcpy(v, s->solution->x, n * sizeof *v);
	return status_of(succeeded, &s->common);
}

int binding_finish(binding_system *s) {
	cholmod_common *common = &s->common;
	common->status = CHOLMOD_OK;
	int succeeded = cholmod_l_free_dense(&s->solution, common);
	succeeded &= cholmod_l_free_dense(&s->y, common);
	succeeded &= cholmod_l_free_dense(&s->e, common);
	succeeded &= cholmod_l_free_factor(&s->factor, common);
	succeeded &= cholmod_l_free_sparse(&s->matrix, common);
	succeeded &= cholmod_l_finish(common);
	return status_of(succeeded, common);
}

int binding_multiply(size_t rows, size_t cols, size_t entries, int32_t *start, int32_t *count, int32_t *index,
	double *values, int transpose, double *x, double *y) {
	cholmod_common common; // one for each call, so that calls can run at once
	if (!cholmod_start(&common)) return CHOLMOD_INVALID;
	common.print = 0;
	cholmod_sparse a = {
		.nrow = rows, .ncol = cols, .nzmax = entries, .p = start, .nz = count, .i = index, .x = values,
		.itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE, .sorted = 1, .packed = 0,
	};
	cholmod_dense in = vector(transpose ? rows : cols, x), out = vector(transpose ? cols : rows, y);
	double one[2] = {1, 0};
	int status = status_of(cholmod_sdmult(&a, transpose, one, one, &in, &out, &common), &common);
	return cholmod_finish(&common) ? status : CHOLMOD_INVALID;
}
