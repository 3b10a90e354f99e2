/* A caller that expects an `int` may not rely on the upper half of `rax`. */
unsigned long dirty(int value) { return 0xdeadbeef00000000 | (unsigned)value; }
