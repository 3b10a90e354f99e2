/* Names a function from the executable's own symbol table, so that the compiler need not write a second one. */
#include "runtime.h"

/* The parts of ELF that this takes. */
struct file_header {
    char identification[24];
    uint64_t entry, segments, sections;
    char flags_and_sizes[12];
    uint16_t section_count;
};

struct section_header {
    uint32_t name, type;
    uint64_t flags, address, offset, size;
    uint32_t link, info;
    uint64_t alignment, entry_size;
};

struct symbol {
    uint32_t name;
    uint8_t info, other;
    uint16_t section;
    uint64_t value, size;
};

enum { SHT_SYMTAB = 2 };

const char *decafc_function_at(uintptr_t address) {
    int descriptor = open("/proc/self/exe", O_RDONLY);
    const char *file = mmap(NULL, (size_t)lseek(descriptor, 0, SEEK_END), PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (file == MAP_FAILED) {
        return NULL;
    }
    const struct file_header *header = (const void *)file;
    const struct section_header *sections = (const void *)(file + header->sections);
    uint64_t unrelocated = address - (getauxval(AT_ENTRY) - header->entry);
    for (const struct section_header *table = sections; table < sections + header->section_count; table++) {
        const struct symbol *symbols = (const void *)(file + table->offset);
        for (size_t index = 0; table->type == SHT_SYMTAB && index < table->size / sizeof *symbols; index++) {
            if (unrelocated - symbols[index].value < symbols[index].size) {
                return file + sections[table->link].offset + symbols[index].name;
            }
        }
    }
    return NULL;
}
