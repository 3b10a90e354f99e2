// The C twin of interpreter.dcf.
#include "../twin.h"

static int opcodes[64], operands[64], stack[16], variables[4];
static int code_size, depth;

static void emit(int opcode, int operand) {
    opcodes[code_size] = opcode;
    operands[code_size] = operand;
    code_size++;
}

static void push(int value) {
    stack[depth] = value;
    depth++;
}

static int pop(void) {
    depth--;
    return stack[depth];
}

static int apply(int operator, int left, int right) {
    if (operator == '+') {
        return left + right;
    }
    if (operator == '-') {
        return left - right;
    }
    if (operator == '*') {
        return left * right;
    }
    return REM(left, right);
}

// The opcodes: Constant, Load, Store, Binary operator, Jump, jump if Zero, and Halt.
static int run(void) {
    int counter, opcode, operand, left, right;
    counter = 0;
    while (opcodes[counter] != 'H') {
        opcode = opcodes[counter];
        operand = operands[counter];
        counter++;
        if (opcode == 'L') {
            push(variables[operand]);
            continue;
        }
        if (opcode == 'S') {
            variables[operand] = pop();
            continue;
        }
        if (opcode == 'C') {
            push(operand);
            continue;
        }
        if (opcode == 'B') {
            right = pop();
            left = pop();
            push(apply(operand, left, right));
            continue;
        }
        if (opcode == 'J' || pop() == 0) {
            counter = operand;
        }
    }
    return pop();
}

// The variables are n, a, b and total.
static void assemble(void) {
    // 0: while (n != 0) { a = n; b = 720720;
    emit('L', 0); emit('Z', 24);
    emit('L', 0); emit('S', 1); emit('C', 720720); emit('S', 2);
    // 6: while (b != 0) { a, b = b, a % b; }
    emit('L', 2); emit('Z', 15);
    emit('L', 2); emit('L', 1); emit('L', 2); emit('B', '%'); emit('S', 2); emit('S', 1); emit('J', 6);
    // 15: total += a; n -= 1; }
    emit('L', 3); emit('L', 1); emit('B', '+'); emit('S', 3);
    emit('L', 0); emit('C', 1); emit('B', '-'); emit('S', 0); emit('J', 0);
    // 24: return total;
    emit('L', 3); emit('H', 0);
}

int main(void) {
    assemble();
    variables[0] = 600000;
    printf("total %d\n", run());
}
