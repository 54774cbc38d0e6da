#include <R_ext/Rdynload.h>

void R_init_moranspec_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

void R_init_moranspec(DllInfo *dll) {
    register_extendr_panic_hook();
    R_init_moranspec_extendr(dll);
    R_useDynamicSymbols(dll, FALSE);
}
