/* libmicrohttpd, opened when a server starts: `http.stop_daemon(...)` calls MHD_stop_daemon(). */
#pragma once

#include "base/status.h"

#include <microhttpd.h>

#define HTTP_CALLS(CALL)                                                                           \
    CALL(add_response_header)                                                                      \
    CALL(create_response_from_buffer)                                                              \
    CALL(create_response_from_callback)                                                            \
    CALL(create_response_from_fd64)                                                                \
    CALL(destroy_response)                                                                         \
    CALL(get_daemon_info)                                                                          \
    CALL(lookup_connection_value)                                                                  \
    CALL(queue_response)                                                                           \
    CALL(start_daemon)                                                                             \
    CALL(stop_daemon)

#define HTTP_POINTER(name) __typeof__(MHD_##name) *name;
typedef struct {
    HTTP_CALLS(HTTP_POINTER)
} http_calls;

/* Filled once, by http_open(). */
extern http_calls http;

pial_status http_open(void);
