// The C twin of treap.oat.
#include "../twin.h"

typedef struct Node { long key, priority; struct Node *left, *right; } Node;

static long seed = 1;

static long random_bits(long count) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (unsigned long)seed >> (64 - count);
}

static Node *insert(Node *node, long key) {
    if (node) {
        if (key < node->key) {
            Node *child = insert(node->left, key);
            node->left = child;
            if (child->priority > node->priority) {
                node->left = child->right;
                child->right = node;
                return child;
            }
        } else if (key > node->key) {
            Node *child = insert(node->right, key);
            node->right = child;
            if (child->priority > node->priority) {
                node->right = child->left;
                child->left = node;
                return child;
            }
        }
        return node;
    }
    return NEW(Node, key, random_bits(30), NULL, NULL);
}

static bool contains(Node *node, long key) {
    if (node) {
        if (key == node->key) {
            return true;
        }
        if (key < node->key) {
            return contains(node->left, key);
        }
        return contains(node->right, key);
    }
    return false;
}

int main(void) {
    long found = 0;
    for (long round = 0; round < 30; round = round + 1) {
        Node *root = NULL;
        for (long i = 0; i < 10000; i = i + 1) {
            root = insert(root, random_bits(15));
        }
        for (long i = 0; i < 30000; i = i + 1) {
            if (contains(root, random_bits(15))) {
                found = found + 1;
            }
        }
    }
    print_int(found);
    print_string(" found\n");
    return 0;
}
