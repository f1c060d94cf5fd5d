#include "server/http.h"

#include "base/late.h"

http_calls http;

#define FUNCTION(name) {"MHD_" #name, &http.name},

static late_library library = {.file = "libmicrohttpd.so.12",
                               .package = "libmicrohttpd12",
                               .job = "the application",
                               .functions = (const late_function[]){HTTP_CALLS(FUNCTION){0}}};

pial_status http_open(void)
{
    return late_open(&library);
}
