// The C twin of binary_trees.oat.
#include "../twin.h"

typedef struct Tree { struct Tree *left, *right; long label; } Tree;

static Tree *build(long depth, long label) {
    if (depth == 0) {
        return NEW(Tree, NULL, NULL, label);
    }
    Tree *left = build(depth - 1, 2 * label);
    Tree *right = build(depth - 1, 2 * label + 1);
    return NEW(Tree, left, right, label);
}

static long weigh(Tree *tree, long mask) {
    long weight = tree->label & mask;
    if (tree->left) {
        weight = weight + weigh(tree->left, mask);
    }
    if (tree->right) {
        weight = weight - weigh(tree->right, mask) * 3;
    }
    return weight;
}

int main(void) {
    for (long depth = 4; depth <= 14; depth = depth + 2) {
        long total = 0;
        for (long i = 0; i < 1L << (18 - depth); i = i + 1) {
            Tree *tree = build(depth, i);
            for (long mask = 1; mask < 1024; mask = 2 * mask + 1) {
                total = total + weigh(tree, mask);
            }
        }
        print_int(total);
        print_string("\n");
    }
    return 0;
}
