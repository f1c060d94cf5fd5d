/* Rank 0 works like the rest, while a thread of its own answers them. A message to it is a part's
 * number and outcome; the answer is the next part to do. A study's parts are short, so there a
 * rank asks for one ahead, and never waits. */
#include "ranks.h"

#include "commands/core/long_work.h"

#include <limits.h>
#include <mpi.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { LEADER = 0, TAG_OUTCOME = 1, TAG_NEXT, TAG_FINISHED };
enum { PAUSE = 2000 /* µs */, LEADER_FIRST = 3 /* s */ };

static int own_rank, rank_count, threading, asks_ahead, unanswered;
static pthread_t server;
static pthread_mutex_t line = PTHREAD_MUTEX_INITIALIZER;

/* MPI's own waiting spins, which would take a core from the work. */
static MPI_Status await_message(void)
{
    MPI_Status status;
    for (int arrived = 0;; usleep(PAUSE))
        for (int look = 0; look < 2; look++) {
            MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
            if (arrived)
                return status;
        }
}

static char *room_for(pool *memory, size_t size)
{
    char *room = size <= INT_MAX ? pool_allocate(memory, size, 1, 1) : NULL;
    if (!room) {
        fprintf(stderr, "pial: a result of %zu bytes is too large to pass between ranks.\n", size);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return room;
}

static void *serve(void *book)
{
    for (int working = rank_count - 1; working;) {
        SCRATCH(scratch);
        MPI_Status from = await_message();
        int size;
        uint64_t part;
        MPI_Get_count(&from, MPI_BYTE, &size);
        char *message = room_for(scratch, (size_t)size + 1);
        MPI_Recv(message, size, MPI_BYTE, from.MPI_SOURCE, from.MPI_TAG, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        working -= from.MPI_TAG == TAG_FINISHED;
        if (from.MPI_TAG != TAG_OUTCOME || !message)
            continue;
        memcpy(&part, message, sizeof part);
        part = ledger_exchange(book,
                               (outcome){part, message + sizeof part, (size_t)size - sizeof part});
        MPI_Send(&part, 1, MPI_UINT64_T, from.MPI_SOURCE, TAG_NEXT, MPI_COMM_WORLD);
    }
    return NULL;
}

static pial_status start(ledger *book)
{
    return pthread_create(&server, NULL, serve, book) == 0
               ? PIAL_OK
               : FAIL(PIAL_ERROR_SYSTEM, "no thread can be started to answer the other ranks.");
}

static void ask(outcome finished)
{
    SCRATCH(scratch);
    uint64_t part = finished.part;
    char *message = room_for(scratch, sizeof part + finished.size);
    if (!message)
        return;
    memcpy(message, &part, sizeof part);
    if (finished.size)
        memcpy(message + sizeof part, finished.data, finished.size);
    MPI_Send(message, (int)(sizeof part + finished.size), MPI_BYTE, LEADER, TAG_OUTCOME,
             MPI_COMM_WORLD);
    unanswered++;
}

static size_t answer(void)
{
    uint64_t part;
    await_message();
    MPI_Recv(&part, 1, MPI_UINT64_T, LEADER, TAG_NEXT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    unanswered--;
    return part;
}

static size_t exchange(outcome finished)
{
    pthread_mutex_lock(&line);
    ask(finished);
    while (unanswered <= asks_ahead)
        ask((outcome){.part = NO_INDEX});
    size_t part = answer();
    pthread_mutex_unlock(&line);
    return part;
}

static void finish(void)
{
    if (own_rank == LEADER) {
        pthread_join(server, NULL);
        return;
    }
    while (unanswered)
        answer();
    MPI_Send(NULL, 0, MPI_BYTE, LEADER, TAG_FINISHED, MPI_COMM_WORLD);
}

static pial_status share_study(pial_result *result, const pial_options *options)
{
    asks_ahead = 1;
    return run_study(result, options, &(dispatcher){own_rank == LEADER, start, finish, exchange});
}

static pial_status share_batch(pial_result *result, const pial_options *options)
{
    return run_batch(result, options, &(dispatcher){own_rank == LEADER, start, finish, exchange});
}

bool ranks_begin(void)
{
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    return own_rank == LEADER;
}

pial_status ranks_adopt(command *which, pial_options *options)
{
    if (rank_count == 1)
        return PIAL_OK;
    if (threading < MPI_THREAD_SERIALIZED)
        return REFUSE("this MPI library cannot be called from threads.\nTake one that has "
                      "MPI_THREAD_SERIALIZED, as Open MPI and MPICH do.");
    if (which->run != command_study.run && which->run != command_batch.run)
        return MISUSE("only study and batch are shared among ranks.\nRun `pial %s` without mpirun.",
                      which->name);
    which->run = which->run == command_study.run ? share_study : share_batch;
    if (own_rank != LEADER) {
        options_remove(options, option_output.name);
        pial_options_set_callback(options, NULL, NULL);
    }
    return PIAL_OK;
}

void ranks_defer_to_leader(void)
{
    if (own_rank != LEADER)
        sleep(LEADER_FIRST);
}

void ranks_end(bool failed, int status)
{
    if (failed && rank_count > 1)
        MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Finalize();
}
