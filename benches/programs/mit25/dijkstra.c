// The C twin of dijkstra.dcf.
#include "../twin.h"

static int first_edge[20000], distance[20000];
static int next_edge[120000], target[120000], weight[120000];
static int heap_node[120001], heap_key[120001];
static int heap_size;
static long seed;

static int random_below(int limit) {
    seed = seed * 6364136223846793005L + 1442695040888963407L;
    return REM((int)(seed / 8589934592L + 1073741824L), limit);
}

static void push(int node, int key) {
    int at, parent;
    at = heap_size;
    heap_size++;
    while (at > 0) {
        parent = (at - 1) / 2;
        if (heap_key[parent] <= key) {
            break;
        }
        heap_node[at] = heap_node[parent];
        heap_key[at] = heap_key[parent];
        at = parent;
    }
    heap_node[at] = node;
    heap_key[at] = key;
}

static void pop(void) {
    int at, child;
    heap_size--;
    at = 0;
    for (child = 1; child < heap_size; child = 2 * at + 1) {
        if (child + 1 < heap_size && heap_key[child + 1] < heap_key[child]) {
            child++;
        }
        if (heap_key[heap_size] <= heap_key[child]) {
            break;
        }
        heap_node[at] = heap_node[child];
        heap_key[at] = heap_key[child];
        at = child;
    }
    heap_node[at] = heap_node[heap_size];
    heap_key[at] = heap_key[heap_size];
}

static long total_distance_from(int source) {
    int node, key, edge;
    long total;
    for (node = 0; node < LEN(distance); node++) {
        distance[node] = 1000000000;
    }
    distance[source] = 0;
    push(source, 0);
    total = 0L;
    while (heap_size > 0) {
        node = heap_node[0];
        key = heap_key[0];
        pop();
        if (key > distance[node]) {
            continue;
        }
        total += (long)key;
        for (edge = first_edge[node]; edge >= 0; edge = next_edge[edge]) {
            if (key + weight[edge] < distance[target[edge]]) {
                distance[target[edge]] = key + weight[edge];
                push(target[edge], key + weight[edge]);
            }
        }
    }
    return total;
}

int main(void) {
    int node, edge;
    long total;
    for (node = 0; node < LEN(first_edge); node++) {
        first_edge[node] = -1;
    }
    for (edge = 0; edge < LEN(target); edge++) {
        node = random_below(LEN(first_edge));
        target[edge] = random_below(LEN(first_edge));
        weight[edge] = 1 + random_below(100);
        next_edge[edge] = first_edge[node];
        first_edge[node] = edge;
    }
    total = 0L;
    for (node = 0; node < 30; node++) {
        total += total_distance_from(node);
    }
    printf("total distance %ld\n", total);
}
