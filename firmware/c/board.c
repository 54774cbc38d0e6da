#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_MASK 0xffffffu

#ifdef __ARM_FP /* MPS2 AN386 */
#define HALF_NANOSECONDS_PER_TICK 80
static void start(void) {
    REGISTER(0xe000ed88) |= 0xfu << 20; /* switches the FPU on */
    REGISTER(0x40004010) = 16;
    REGISTER(0x40004008) = 3;
}
static void send(uint8_t byte) {
    while (REGISTER(0x40004004) & 1) {}
    REGISTER(0x40004000) = byte;
}
uint8_t receive(void) {
    while (!(REGISTER(0x40004004) & 2)) {}
    return REGISTER(0x40004000);
}
#else /* micro:bit */
#define HALF_NANOSECONDS_PER_TICK 125
static void start(void) {
    REGISTER(0x40002500) = 4;
    REGISTER(0x40002000) = REGISTER(0x40002008) = 1;
}
static void send(uint8_t byte) {
    REGISTER(0x4000211c) = 0;
    REGISTER(0x4000251c) = byte;
    while (!REGISTER(0x4000211c)) {}
}
uint8_t receive(void) {
    while (!REGISTER(0x40002108)) {}
    REGISTER(0x40002108) = 0;
    return REGISTER(0x40002518);
}
#endif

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
    uint32_t reason[2] = {0x20026, (uint32_t)main()};
    register uint32_t call __asm__("r0") = 0x20; /* semihosting: SYS_EXIT_EXTENDED */
    register uint32_t *block __asm__("r1") = reason;
    __asm__ volatile("bkpt 0xab" : : "r"(call), "r"(block) : "memory");
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset};
