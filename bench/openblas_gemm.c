/* Prints the CPU seconds of one OpenBLAS sgemm as JSON. The argument is like
   "NT 64 32 128": which factors are transposed, then m, n and k. */
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static float *filled(int count) {
    float *values = aligned_alloc(64, (count + 15) / 16 * 64);
    for (int i = 0; i < count; i++) values[i] = 1;
    return values;
}

static double now(void) { return (double)clock() / CLOCKS_PER_SEC; }

static double time_product(int flip_a, int flip_b, int m, int n, int k) {
    float *a = filled(m * k), *b = filled(k * n), *c = filled(m * n);
    double start = now();
    long calls = 0;
    for (; now() - start < 1; calls += 1000)
        for (int i = 0; i < 1000; i++)
            cblas_sgemm(CblasRowMajor, flip_a ? CblasTrans : CblasNoTrans, flip_b ? CblasTrans : CblasNoTrans,
                        m, n, k, 1, a, flip_a ? m : k, b, flip_b ? k : n, 0, c, n);
    free(a), free(b), free(c);
    return (now() - start) / calls;
}

int main(int argc, char **argv) {
    char a, b;
    int m, n, k;
    if (argc != 2 || sscanf(argv[1], "%c%c %d %d %d", &a, &b, &m, &n, &k) != 5) return 2;
    printf("{\"seconds\": %g}\n", time_product(a == 'T', b == 'T', m, n, k));
    return 0;
}
