/* Prints the braking curve, using the C that specc wrote. */
#include <stdio.h>

#include "Search.h"

int main(void) {
    Search_State state;
    Search_init(&state);
    for (int32_t d = 0; d <= 1500; d += 500) {
        printf("%ld m: %ld km/h\n", (long)d, (long)Search_permitted(&state, d));
    }
    return 0;
}
