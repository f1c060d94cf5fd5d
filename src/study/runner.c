#include "study/runner.h"

#include "base/one_thread.h"
#include "base/plain_locale.h"
#include "base/shortage.h"

#include <pthread.h>
#include <stdio.h>

struct ledger {
    const work *job;
    const outcome_store *store;
    pthread_mutex_t lock;
    size_t next, gathered;
    pool memory;
    outcome *waiting; /* finished before an earlier part was */
    size_t waiting_count;
    pial_status status;
    char message[MESSAGE_SIZE];
};

static const outcome NO_OUTCOME = {.part = NO_INDEX};

static size_t find_waiting(const ledger *book, size_t part)
{
    for (size_t i = 0; i < book->waiting_count; i++)
        if (book->waiting[i].part == part)
            return i;
    return NO_INDEX;
}

static bool is_done(const ledger *book, size_t part)
{
    return part < book->gathered || find_waiting(book, part) != NO_INDEX;
}

static pial_status enter(ledger *book, outcome finished)
{
    if (finished.part >= book->job->parts || is_done(book, finished.part))
        return PIAL_OK;
    TRY(pool_duplicate(&finished.data, &book->memory, finished.data, finished.size, 1));
    APPEND(&book->memory, book->waiting, book->waiting_count, finished);
    for (size_t i; (i = find_waiting(book, book->gathered)) != NO_INDEX; book->gathered++) {
        TRY(book->job->gather(book->job->context, book->waiting[i]));
        pool_free(&book->memory, book->waiting[i].data);
        book->waiting[i] = book->waiting[--book->waiting_count];
    }
    return PIAL_OK;
}

static pial_status keep_and_enter(ledger *book, outcome finished)
{
    if (book->store)
        TRY(book->store->keep(book->store->state, finished));
    return enter(book, finished);
}

/* The first failure stops the handing out of parts. The caller holds the lock. */
static void note_status(ledger *book, pial_status status)
{
    if (status == PIAL_OK || book->status != PIAL_OK)
        return;
    book->status = status;
    snprintf(book->message, sizeof book->message, "%s", pial_last_error());
}

size_t ledger_exchange(ledger *book, outcome finished)
{
    pthread_mutex_lock(&book->lock);
    if (finished.part != NO_INDEX)
        note_status(book, keep_and_enter(book, finished));
    while (is_done(book, book->next))
        book->next++;
    size_t part =
        book->status == PIAL_OK && book->next < book->job->parts ? book->next++ : NO_INDEX;
    pthread_mutex_unlock(&book->lock);
    return part;
}

static pial_status recall_all(ledger *book, const pial_options *options)
{
    for (outcome earlier = {0}; book->store && earlier.part != NO_INDEX;) {
        SCRATCH(scratch);
        TRY(book->store->recall(&earlier, scratch, book->store->state));
        TRY(enter(book, earlier));
    }
    if (book->gathered + book->waiting_count)
        say_note(options, "going on from an earlier run, which finished %zu of %zu parts.",
                 book->gathered + book->waiting_count, book->job->parts);
    return PIAL_OK;
}

static void do_parts(ledger *book, const dispatcher *ranks, const pial_options *options)
{
    SCRATCH(scratch);
    PLAIN_LOCALE;
    const work *job = book->job;
    size_t shortages = shortage_count();
    pial_status status = PIAL_OK;
    for (outcome last = NO_OUTCOME; status == PIAL_OK;) {
        last.part = ranks && !ranks->leads ? ranks->exchange(last) : ledger_exchange(book, last);
        pool_clear(scratch);
        if (last.part == NO_INDEX)
            return;
        if (omp_get_thread_num() == 0)
            status = say_progress(options, "parts", last.part, job->parts);
        if (status == PIAL_OK)
            status = unless_short(shortages, job->run(&last, scratch, job->context));
    }
    pthread_mutex_lock(&book->lock);
    note_status(book, status);
    pthread_mutex_unlock(&book->lock);
}

static pial_status run_with(ledger *book, const dispatcher *ranks, const pial_options *options)
{
    TRY(recall_all(book, options));
    if (ranks && ranks->leads)
        TRY(ranks->start(book));
    if (book->job->one_at_a_time) {
        do_parts(book, ranks, options);
    } else {
#pragma omp parallel
        {
            ONE_THREAD;
            do_parts(book, ranks, options);
        }
    }
    /* A rank that has failed does not sign off, so the leader cannot take its parts for done. */
    if (ranks && (ranks->leads || book->status == PIAL_OK))
        ranks->finish();
    return book->status == PIAL_OK ? PIAL_OK : FAIL(book->status, "%s", book->message);
}

pial_status run_work(const work *job, const dispatcher *ranks, const outcome_store *store,
                     const pial_options *options)
{
    ledger book = {.job = job, .store = store, .lock = PTHREAD_MUTEX_INITIALIZER};
    pial_status status = run_with(&book, ranks, options);
    pool_clear(&book.memory);
    return status;
}
