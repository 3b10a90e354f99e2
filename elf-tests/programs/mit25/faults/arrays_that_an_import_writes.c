static int *remembered;

int remember(int *array) {
    remembered = array;
    return 0;
}

int bump(void) { return ++remembered[0]; }
