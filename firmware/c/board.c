#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_MASK 0xffffffu

#ifdef __ARM_FP /* MPS2 AN386 */
#define HALF_NANOSECONDS_PER_TICK 80
static void start(void) {
    REGISTER(0xe000ed88) |= 0xfu << 20; /* switches the FPU on */
    REGISTER(0x40004010) = 16;
    REGISTER(0x40004008) = 1;
}
static void send(uint8_t byte) {
    while (REGISTER(0x40004004) & 1) {}
    REGISTER(0x40004000) = byte;
}
#else /* micro:bit */
#define HALF_NANOSECONDS_PER_TICK 125
static void start(void) {
    REGISTER(0x40002500) = 4;
    REGISTER(0x40002008) = 1;
}
static void send(uint8_t byte) {
    REGISTER(0x4000211c) = 0;
    REGISTER(0x4000251c) = byte;
    while (!REGISTER(0x4000211c)) {}
}
#endif

enum { SYS_OPEN = 0x01, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };

static uint32_t semihost(uint32_t operation, const uint32_t *arguments) {
    register uint32_t call __asm__("r0") = operation;
    register const uint32_t *block __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(call) : "r"(block) : "memory");
    return call;
}

/* The emulator's handle of its standard input. */
__attribute__((section(".noinit"))) static uint32_t input;

uint8_t receive(void) {
    uint8_t byte = 'Q';
    semihost(SYS_READ, (uint32_t[]){input, (uint32_t)&byte, 1});
    return byte;
}

uint32_t ticks(void) { return REGISTER(0xe000e018); }

uint32_t instructions_since(uint32_t start) {
    return ((start - ticks()) & SYSTICK_MASK) * HALF_NANOSECONDS_PER_TICK / 256;
}

void read_frame(float *values, bool *valid, size_t units) {
    for (size_t unit = 0; unit < units; unit++) {
        for (size_t byte = 0; byte < sizeof(float); byte++) ((uint8_t *)&values[unit])[byte] = receive();
        valid[unit] = values[unit] == values[unit];
    }
}

void put_text(const char *text) {
    while (*text) send(*text++);
}

static void put_digits(uint32_t number, int at_least) {
    if (number >= 10 || at_least > 1) put_digits(number / 10, at_least - 1);
    send('0' + number % 10);
}

static void put_label(const char *name) {
    send(' ');
    put_text(name);
    send('=');
}

void put_count(const char *name, uint32_t count) {
    put_label(name);
    put_digits(count, 1);
}

void put_number(const char *name, float number) {
    put_label(name);
    if (number < 0) send('-'), number = -number;
    put_digits((uint32_t)number, 1);
    send('.');
    put_digits((uint32_t)((number - (uint32_t)number) * 1e7f), 7);
}

void reset(void) {
    REGISTER(0xe000e014) = SYSTICK_MASK;
    REGISTER(0xe000e018) = 0;
    REGISTER(0xe000e010) = 5;
    start();
    uint32_t console[3];
    console[0] = (uint32_t)":tt", console[1] = 0, console[2] = 3;
    input = semihost(SYS_OPEN, console);
    semihost(SYS_EXIT_EXTENDED, (uint32_t[]){0x20026, (uint32_t)main()});
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset};
