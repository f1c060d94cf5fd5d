#include "server/server.h"

#include "io/fence.h"
#include "server/http.h"
#include "server/job.h"
#include "view/report/report.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_BODY = 1 << 18, MOST_CONNECTIONS = 32, IDLE_SECONDS = 120, PIECE = 1 << 16 };

typedef struct MHD_Connection connection;

typedef struct {
    object base;
    char text[MOST_BODY + 1];
    size_t size;
} request_body;

static enum MHD_Result reply(connection *client, unsigned status, const char *type,
                             struct MHD_Response *response)
{
    const char *const headers[][2] = {{"Content-Type", type},
                                      {"Cache-Control", "no-store"},
                                      {"X-Content-Type-Options", "nosniff"},
                                      {"X-Frame-Options", "DENY"},
                                      {"Referrer-Policy", "same-origin"},
                                      {"Cross-Origin-Resource-Policy", "same-origin"}};
    if (!response)
        return MHD_NO;
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        http.add_response_header(response, headers[i][0], headers[i][1]);
    enum MHD_Result queued = http.queue_response(client, status, response);
    http.destroy_response(response);
    return queued;
}

static struct MHD_Response *response_of(const char *text)
{
    return http.create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY);
}

static enum MHD_Result turn_away(connection *client, unsigned status, const char *reason)
{
    return reply(client, status, "text/plain; charset=utf-8", response_of(reason));
}

static const char *header(connection *client, const char *name)
{
    return http.lookup_connection_value(client, MHD_HEADER_KIND, name);
}

static const char *argument(connection *client, const char *name)
{
    return http.lookup_connection_value(client, MHD_GET_ARGUMENT_KIND, name);
}

/* Always as a download: a user's page or SVG must not run as ours. */
static enum MHD_Result send_file(connection *client, const char *path)
{
    struct stat facts;
    if (fence_check(path) != PIAL_OK)
        return turn_away(client, MHD_HTTP_FORBIDDEN, pial_last_error());
    bool is_file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    int descriptor = is_file ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return turn_away(client, MHD_HTTP_NOT_FOUND, "There is no such file.");
    struct MHD_Response *response =
        http.create_response_from_fd64((uint64_t)facts.st_size, descriptor);
    if (response)
        http.add_response_header(response, "Content-Disposition", "attachment");
    else
        close(descriptor);
    return reply(client, MHD_HTTP_OK,
                 ends_with(path, ".png") ? "image/png" : "application/octet-stream", response);
}

static ssize_t relay(void *running, uint64_t position, char *buffer, size_t capacity)
{
    (void)position;
    size_t size = job_read(running, buffer, capacity);
    return size ? (ssize_t)size : MHD_CONTENT_READER_END_OF_STREAM;
}

static void drop(void *running)
{
    release(running);
}

static enum MHD_Result start_run(connection *client, const server *self, const char *text)
{
    job *running;
    if (job_start(&running, self, text) != PIAL_OK)
        return turn_away(client, MHD_HTTP_SERVICE_UNAVAILABLE, pial_last_error());
    struct MHD_Response *response =
        http.create_response_from_callback(MHD_SIZE_UNKNOWN, PIECE, relay, running, drop);
    if (!response)
        release(running);
    return reply(client, MHD_HTTP_OK, "application/x-ndjson", response);
}

/* What the headers alone decide. A run goes on to its body. */
static enum MHD_Result begin(connection *client, const server *self, const char *route,
                             const char *verb, void **body)
{
    const char *objection = server_objection(self, argument(client, "token"),
                                             header(client, "Host"), header(client, "Origin"));
    const char *length = header(client, "Content-Length"), *path = argument(client, "path");
    bool is_get = strcmp(verb, "GET") == 0;
    if (objection)
        return turn_away(client, MHD_HTTP_FORBIDDEN, objection);
    if (length && strtoull(length, NULL, 10) > MOST_BODY)
        return turn_away(client, MHD_HTTP_CONTENT_TOO_LARGE, "The request is too large.");
    if (is_get && strcmp(route, "/") == 0)
        return reply(client, MHD_HTTP_OK, "text/html; charset=utf-8", response_of(self->page));
    if (is_get && strcmp(route, "/forms") == 0)
        return reply(client, MHD_HTTP_OK, "application/json", response_of(self->forms));
    if (is_get && strcmp(route, "/file") == 0 && path)
        return send_file(client, path);
    if (strcmp(verb, "POST") != 0 || strcmp(route, "/run") != 0)
        return turn_away(client, MHD_HTTP_NOT_FOUND, "There is no such page.");
    *body = object_create(NOUN_INTERNAL, sizeof(request_body));
    return *body ? MHD_YES : MHD_NO;
}

static enum MHD_Result answer(void *self, connection *client, const char *route, const char *verb,
                              const char *version, const char *piece, size_t *size, void **state)
{
    (void)version;
    request_body *body = *state;
    if (!body)
        return begin(client, self, route, verb, state);
    if (!*size)
        return start_run(client, self, body->text);
    if (*size > MOST_BODY - body->size)
        return MHD_NO;
    memcpy(body->text + body->size, piece, *size);
    body->size += *size;
    *size = 0;
    return MHD_YES;
}

static void forget(void *self, connection *client, void **body,
                   enum MHD_RequestTerminationCode reason)
{
    (void)self;
    (void)client;
    (void)reason;
    release(*body);
}

static void stop(void *daemon)
{
    http.stop_daemon(daemon);
}

static pial_status draw_token(server *self)
{
    unsigned char secret[TOKEN_BYTES];
    if (getentropy(secret, sizeof secret) != 0)
        return FAIL(PIAL_ERROR_SYSTEM, "no random token can be drawn: %s.", strerror(errno));
    for (size_t i = 0; i < sizeof secret; i++)
        snprintf(self->token + 2 * i, 3, "%02x", secret[i]);
    return PIAL_OK;
}

pial_status server_start(const char **address, pool *memory, server *self, uint16_t port)
{
    struct sockaddr_in loopback = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    TRY(http_open());
    TRY(draw_token(self));
    TRY(pool_print(&self->page, memory, "%snull%s", page_start, page_end));
    TRY(describe_forms(&self->forms, memory, self));
    struct MHD_Daemon *daemon = http.start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, port, NULL,
        NULL, answer, self, MHD_OPTION_SOCK_ADDR, &loopback, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_NOTIFY_COMPLETED, forget, NULL, MHD_OPTION_END);
    if (!daemon)
        return FAIL(PIAL_ERROR_SYSTEM,
                    "port %u is in use, or not allowed.\nGive another --port, or 0 for any.", port);
    TRY(pool_defer(memory, stop, daemon));
    const union MHD_DaemonInfo *bound = http.get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT);
    if (!port && (!bound || !bound->port))
        return FAIL(PIAL_ERROR_SYSTEM,
                    "the system does not tell which port it chose.\nGive one with --port.");
    return pool_print(address, memory, "http://127.0.0.1:%u/?token=%s", port ? port : bound->port,
                      self->token);
}
