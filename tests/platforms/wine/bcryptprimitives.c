/* Libraries written in Rust, such as calamine, ask Windows 10 for this function, which wine 8 lacks. */
unsigned char SystemFunction036(void *buffer, unsigned long length);

/* It is built without the C library, which takes minutes to compile, and so needs its own entry point. */
int attach(void) {
    return 1;
}

__declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long length) {
    return SystemFunction036(buffer, (unsigned long) length);
}
