# C calls Decaf, and Decaf calls C. Run `make && ./collatz 27`.

DECAFC ?= decafc
DECAFFLAGS ?= -O2 -g
CFLAGS ?= -O2 -g -Wall -Wextra

collatz: main.o collatz.o
	$(CC) $(LDFLAGS) $^ -o $@

collatz.o: EXPORTS = collatz_steps

%.o: %.dcf
	$(DECAFC) $(DECAFFLAGS) $(addprefix --export ,$(EXPORTS)) $< -o $@

clean:
	$(RM) collatz main.o collatz.o

.PHONY: clean
