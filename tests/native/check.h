/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the parts of the native test share. */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void check_that(int holds, const char* what);
#define CHECK(condition) check_that((condition) != 0, #condition)

void check_c_api(void);
/* Gives a digest of the bits on the air. */
uint64_t check_packets(void);

#ifdef __cplusplus
}
#endif
