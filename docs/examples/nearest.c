/* A heuristic for ccc as a program. It needs nothing but the C library:
 *
 *     cc -O2 -o nearest nearest.c -lm
 *     emdcc bench library --problem ccc --method 'command:./nearest {question} {seed} {time_limit}'
 *
 * Each try begins at a random supply and sends it to its cheapest demand. It then spreads through the supply graph,
 * and sends each supply to the cheapest demand with room that is at or next to those of its neighbours. So it keeps
 * to pairwise connectivity. Each better plan is printed as one line of JSON.
 */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct { double *at; int count; } Numbers;
typedef struct { int size; double *mass; char *near; } Side;

/* Just enough JSON. A longer program would use a library, such as cJSON. */

static const char *past_text(const char *p) {
    for (p++; *p != '"'; p++) p += *p == '\\';
    return p + 1;
}

/* The value of a key of the object that begins at p. */
static const char *member(const char *p, const char *key) {
    for (int depth = 0; *p;) {
        if (*p != '"') {
            depth += (*p == '{' || *p == '[') - (*p == '}' || *p == ']');
            p++;
            continue;
        }
        const char *name = p + 1;
        p = past_text(p);
        int is_key = depth == 1 && *p == ':' && p - 1 - name == (long)strlen(key);
        if (is_key && !strncmp(name, key, strlen(key))) return p + 1 + strspn(p + 1, " ");
    }
    fprintf(stderr, "the question has no %s\n", key);
    exit(2);
}

/* A number, or all those of nested lists. A null, which means no limit or a forbidden pair, becomes infinity. */
static Numbers numbers(const char *p) {
    Numbers found = {NULL, 0};
    int depth = 0, room = 0;
    do {
        if (*p == 'n' || *p == '-' || isdigit((unsigned char)*p)) {
            if (found.count == room) found.at = realloc(found.at, (room = 2 * room + 8) * sizeof(double));
            found.at[found.count++] = *p == 'n' ? INFINITY : strtod(p, NULL);
            p += strcspn(p, ",]}");
        } else {
            depth += (*p == '[') - (*p == ']');
            p++;
        }
    } while (depth);
    return found;
}

static Side side(const char *p) {
    Numbers mass = numbers(member(p, "mass")), ends = numbers(member(p, "edges"));
    int size = mass.count;
    char *near = calloc((size_t)size * size, 1);
    for (int k = 0; k < size; k++) near[k * size + k] = 1;
    for (int k = 0; k < ends.count; k++) near[(int)ends.at[k] * size + (int)ends.at[k ^ 1]] = 1;
    return (Side){size, mass.at, near};
}

static char *text_of(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) { perror(path); exit(2); }
    fseek(file, 0, SEEK_END);
    long size = ftell(file);
    char *text = calloc(size + 1, 1);
    rewind(file);
    if (!fread(text, size, 1, file)) { perror(path); exit(2); }
    fclose(file);
    return text;
}

static double now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **words) {
    if (count != 4) { fprintf(stderr, "usage: nearest QUESTION SEED TIME_LIMIT\n"); return 2; }
    double end = now() + atof(words[3]), most = -1;
    srand(atoi(words[2]) + 1); /* the seeds 0 and 1 may be one and the same */
    const char *question = text_of(words[1]);
    Side supply = side(member(question, "supply")), demand = side(member(question, "demand"));
    double *cost = numbers(member(question, "cost")).at, budget = numbers(member(question, "budget")).at[0];
    double max_edges = numbers(member(question, "max_edges")).at[0];
    double min_flow = numbers(member(question, "min_flow")).at[0];
    int n = supply.size, m = demand.size, queue[n], target[n], is_queued[n], taken[n];
    double flow[n], room[m];
    do {
        double money = budget, shipped = 0;
        int edges = 0, queued = 1;
        memcpy(room, demand.mass, sizeof room);
        for (int i = 0; i < n; i++) target[i] = -1, is_queued[i] = 0;
        is_queued[queue[0] = rand() % n] = 1;
        for (int done = 0; done < queued && edges < max_edges; done++) {
            int pick = done + rand() % (queued - done), i = queue[pick], best = -1, near = 0;
            queue[pick] = queue[done];
            for (int k = 0; k < n; k++) {
                if (!supply.near[i * n + k]) continue;
                if (target[k] >= 0) taken[near++] = target[k];
                if (!is_queued[k]) is_queued[queue[queued++] = k] = 1;
            }
            for (int j = 0; j < m; j++) {
                int fits = room[j] > 0 && cost[i * m + j] < (best < 0 ? INFINITY : cost[i * m + best]);
                for (int k = 0; fits && k < near; k++) fits = demand.near[j * m + taken[k]];
                if (fits) best = j;
            }
            if (best < 0) continue;
            double price = cost[i * m + best];
            flow[i] = fmin(fmin(supply.mass[i], room[best]), price > 0 ? money / price : INFINITY);
            if (flow[i] <= 1e-9 * supply.mass[i] || flow[i] < min_flow) continue;
            target[i] = best, room[best] -= flow[i], money -= flow[i] * price, shipped += flow[i], edges++;
        }
        if (shipped > most) {
            most = shipped;
            printf("[");
            for (int i = 0; i < n; i++) /* fewer than 17 digits could round a flow past its limit */
                if (target[i] >= 0) printf("[%d, %d, %.17g]%s", i, target[i], flow[i], --edges ? ", " : "");
            printf("]\n");
            fflush(stdout); /* a plan is timed when it arrives */
        }
    } while (now() < end);
    return 0;
}
