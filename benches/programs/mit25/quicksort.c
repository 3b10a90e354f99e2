// The C twin of quicksort.dcf.
#include "../twin.h"

static int values[500000];
static long seed;

static int random_below(int limit) {
    seed = seed * 6364136223846793005L + 1442695040888963407L;
    return REM((int)(seed / 8589934592L + 1073741824L), limit);
}

static void swap(int i, int j) {
    int held;
    held = values[i];
    values[i] = values[j];
    values[j] = held;
}

static void insertion_sort(int low, int high) {
    int i, j, value;
    for (i = low + 1; i <= high; i++) {
        value = values[i];
        for (j = i; j > low && values[j - 1] > value; j--) {
            values[j] = values[j - 1];
        }
        values[j] = value;
    }
}

static void quicksort(int low, int high) {
    int pivot, i, j;
    if (high - low < 12) {
        insertion_sort(low, high);
        return;
    }
    pivot = values[(low + high) / 2];
    i = low;
    j = high;
    while (i <= j) {
        while (values[i] < pivot) {
            i++;
        }
        while (values[j] > pivot) {
            j--;
        }
        if (i <= j) {
            swap(i, j);
            i++;
            j--;
        }
    }
    quicksort(low, j);
    quicksort(i, high);
}

int main(void) {
    int round, i, checksum;
    for (round = 0; round < 3; round++) {
        for (i = 0; i < LEN(values); i++) {
            values[i] = random_below(1000000);
        }
        quicksort(0, LEN(values) - 1);
        checksum = 0;
        for (i = 0; i < LEN(values); i++) {
            checksum = checksum * 31 + values[i];
        }
        printf("checksum %d\n", checksum);
    }
}
