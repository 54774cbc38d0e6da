/* Start-up and a console for the two Arm boards, in the protocol of ../src/console.rs. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TRY(call) do { int error = (call); if (error) return error; } while (0)

int main(void);
uint8_t receive(void);
void read_frame(float *values, bool *valid, size_t units);
void put_text(const char *text);
void put_count(const char *name, uint32_t count);
void put_number(const char *name, float number);
uint32_t ticks(void);
uint32_t instructions_since(uint32_t start);
