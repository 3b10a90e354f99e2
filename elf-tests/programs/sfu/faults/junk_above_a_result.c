/* C defines only the low byte of a `bool` result, and the low half of an `int`. */
unsigned long dirty_bool(int truth) { return 0xdeadbeefcafe1200 | (truth != 0); }
unsigned long dirty_int(int value) { return 0xdeadbeef00000000 | (unsigned)value; }
