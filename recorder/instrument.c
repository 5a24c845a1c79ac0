/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Adds code to each superblock that writes its references straight into the channel's packet. The
 * only call is at the start of a superblock, and is made only when the packet or window is full.
 *
 * A reference is what it is to lackey: an instruction's fetch, a load or a store. A load and then a
 * store of the same bytes by one instruction are one write.
 */
#include "recorder/tool.h"

struct access {
    IRExpr *address; /* NULL for no access */
    IRExpr *guard;   /* NULL if it always happens */
    Int size;
    Bool write;
};

/* A count of the packet's: its value at run time is `base` + `added`. */
struct tally {
    uint64_t *home;
    IRExpr *base;
    ULong added;
};

struct builder {
    IRSB *out;
    IRExpr *next; /* channel.next */
    struct tally references, writes;
    struct access load; /* held back, in case a store to the same bytes follows */
    Addr code_page;     /* of the last fetch */
    UInt words;         /* that the superblock can add, at most */
};

static IRExpr *constant(ULong value)
{
    return IRExpr_Const(IRConst_U64(value));
}

/* Valgrind wants flat code, in which every operand is a constant or a temporary. */
static IRExpr *temporary(struct builder *builder, IRExpr *value)
{
    IRTypeEnv *types = builder->out->tyenv;
    IRTemp name = newIRTemp(types, typeOfIRExpr(types, value));
    addStmtToIRSB(builder->out, IRStmt_WrTmp(name, value));
    return IRExpr_RdTmp(name);
}

static IRExpr *apply(struct builder *builder, IROp operation, IRExpr *left, IRExpr *right)
{
    return temporary(builder, IRExpr_Binop(operation, left, right));
}

static IRExpr *plus(struct builder *builder, IRExpr *value, ULong more)
{
    return apply(builder, Iop_Add64, value, constant(more));
}

static IRExpr *shift(struct builder *builder, IROp direction, IRExpr *value, UInt bits)
{
    return apply(builder, direction, value, IRExpr_Const(IRConst_U8((UChar)bits)));
}

static IRExpr *choose(struct builder *builder, IRExpr *condition, IRExpr *yes, IRExpr *no)
{
    return condition ? temporary(builder, IRExpr_ITE(condition, yes, no)) : yes;
}

static IRExpr *load(struct builder *builder, IRExpr *address)
{
    return temporary(builder, IRExpr_Load(Iend_LE, Ity_I64, address));
}

static void store(struct builder *builder, IRExpr *address, IRExpr *value)
{
    addStmtToIRSB(builder->out, IRStmt_Store(Iend_LE, address, value));
}

static struct tally start_tally(struct builder *builder, uint64_t *home)
{
    return (struct tally){home, load(builder, constant((Addr)home)), 0};
}

static void count(struct builder *builder, struct tally *tally, IRExpr *guard)
{
    if (guard)
        tally->base = choose(builder, guard, plus(builder, tally->base, 1), tally->base);
    else
        tally->added++;
}

static void save_tally(struct builder *builder, const struct tally *tally)
{
    store(builder, constant((Addr)tally->home), plus(builder, tally->base, tally->added));
}

/* Marks the access's page as seen, and gives the condition that it had not been. */
static IRExpr *mark_seen(struct builder *builder, const struct access *access)
{
    IRExpr *page = shift(builder, Iop_Shr64, access->address, channel.thin_shift);
    IRExpr *index = apply(builder, Iop_And64, page, constant(SEEN_SLOTS - 1));
    IRExpr *slot =
        plus(builder, shift(builder, Iop_Shl64, index, 3), (Addr)channel.seen[access->write]);
    IRExpr *before = load(builder, slot);
    IRExpr *after = choose(builder, access->guard, page, before);
    store(builder, slot, after);
    return apply(builder, Iop_CmpNE64, before, after);
}

/* The words are always written. To drop them, `next` stays where it is: that needs no branch. */
static void emit(struct builder *builder, const struct access *access)
{
    IRExpr *keep = access->guard;
    UInt words = 1;
    tl_assert(access->size <= ACCESS_LARGEST);
    store(builder, builder->next,
          plus(builder, shift(builder, Iop_Shl64, access->address, ACCESS_ADDRESS_SHIFT),
               (ULong)access->size << 1 | access->write));
    if (channel.thin_shift) {
        struct tally *references = &builder->references;
        store(builder, plus(builder, builder->next, words++ * sizeof(uint64_t)),
              plus(builder, references->base, references->added));
        count(builder, references, access->guard);
        if (access->write)
            count(builder, &builder->writes, access->guard);
        keep = mark_seen(builder, access);
    }
    builder->next = choose(builder, keep, plus(builder, builder->next, words * sizeof(uint64_t)),
                           builder->next);
    /* Saved each time, since a signal may end the superblock at any access. */
    store(builder, constant((Addr)&channel.next), builder->next);
    builder->words += words;
}

static void emit_held_load(struct builder *builder)
{
    if (builder->load.address)
        emit(builder, &builder->load);
    builder->load.address = NULL;
}

static void add_load(struct builder *builder, IRExpr *address, Int size, IRExpr *guard)
{
    emit_held_load(builder);
    builder->load = (struct access){address, guard, size, False};
}

static void add_store(struct builder *builder, IRExpr *address, Int size, IRExpr *guard)
{
    struct access *held = &builder->load;
    if (held->address && !held->guard && !guard && held->size == size &&
        eqIRAtom(held->address, address))
        held->address = NULL;
    emit_held_load(builder);
    emit(builder, &(struct access){address, guard, size, True});
}

static void add_fetch(struct builder *builder, Addr address, UInt size)
{
    emit_held_load(builder);
    /* A window never ends inside a superblock, so this page is known to have been seen. */
    if (channel.thin_shift && address >> channel.thin_shift == builder->code_page)
        builder->references.added++;
    else
        emit(builder, &(struct access){constant(address), NULL, (Int)size, False});
    builder->code_page = address >> channel.thin_shift;
}

static void before_leaving(struct builder *builder)
{
    emit_held_load(builder);
    if (channel.thin_shift) {
        save_tally(builder, &builder->references);
        save_tally(builder, &builder->writes);
    }
}

static Int size_of(const struct builder *builder, const IRExpr *value)
{
    return sizeofIRType(typeOfIRExpr(builder->out->tyenv, value));
}

static void add_guarded_load(struct builder *builder, const IRLoadG *details)
{
    IRType widened;
    IRType loaded;
    typeOfIRLoadGOp(details->cvt, &widened, &loaded);
    add_load(builder, details->addr, sizeofIRType(loaded), details->guard);
}

/* An instruction that Valgrind runs by a call, such as fxsave. */
static void add_helper(struct builder *builder, const IRDirty *helper)
{
    if (helper->mFx == Ifx_Read)
        add_load(builder, helper->mAddr, helper->mSize, NULL);
    else if (helper->mFx != Ifx_None)
        add_store(builder, helper->mAddr, helper->mSize, NULL);
}

static void add_compare_and_swap(struct builder *builder, const IRCAS *swap)
{
    Int size = size_of(builder, swap->dataLo) * (swap->dataHi ? 2 : 1);
    add_load(builder, swap->addr, size, NULL);
    add_store(builder, swap->addr, size, NULL);
}

static void add_linked_access(struct builder *builder, const IRStmt *statement)
{
    IRExpr *address = statement->Ist.LLSC.addr;
    const IRExpr *stored = statement->Ist.LLSC.storedata;
    if (stored)
        add_store(builder, address, size_of(builder, stored), NULL);
    else
        add_load(builder, address, size_of(builder, IRExpr_RdTmp(statement->Ist.LLSC.result)),
                 NULL);
}

static void add_references_of(struct builder *builder, const IRStmt *statement)
{
    switch (statement->tag) {
    case Ist_IMark:
        add_fetch(builder, statement->Ist.IMark.addr, statement->Ist.IMark.len);
        break;
    case Ist_WrTmp: {
        const IRExpr *value = statement->Ist.WrTmp.data;
        if (value->tag == Iex_Load)
            add_load(builder, value->Iex.Load.addr, size_of(builder, value), NULL);
        break;
    }
    case Ist_Store:
        add_store(builder, statement->Ist.Store.addr, size_of(builder, statement->Ist.Store.data),
                  NULL);
        break;
    case Ist_LoadG:
        add_guarded_load(builder, statement->Ist.LoadG.details);
        break;
    case Ist_StoreG: {
        const IRStoreG *details = statement->Ist.StoreG.details;
        add_store(builder, details->addr, size_of(builder, details->data), details->guard);
        break;
    }
    case Ist_Dirty:
        add_helper(builder, statement->Ist.Dirty.details);
        break;
    case Ist_CAS:
        add_compare_and_swap(builder, statement->Ist.CAS.details);
        break;
    case Ist_LLSC:
        add_linked_access(builder, statement);
        break;
    case Ist_Exit:
        before_leaving(builder);
        break;
    default:
        break;
    }
}

static void start_superblock(struct builder *builder)
{
    IRExpr *next = constant((Addr)&channel.next);
    IRDirty *call = unsafeIRDirty_0_N(0, "channel_make_room",
                                      VG_(fnptr_to_fnentry)(channel_make_room), mkIRExprVec_0());
    call->guard = apply(builder, Iop_CmpLE64U, load(builder, constant((Addr)&channel.limit)),
                        load(builder, next));
    /* This keeps the loads below from being moved above the call. */
    call->mFx = Ifx_Modify;
    call->mAddr = constant((Addr)&channel);
    call->mSize = sizeof channel;
    addStmtToIRSB(builder->out, IRStmt_Dirty(call));
    builder->next = load(builder, next);
    builder->references = start_tally(builder, &channel.packet.references);
    builder->writes = start_tally(builder, &channel.packet.writes);
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word)
{
    (void)closure, (void)layout, (void)extents, (void)host;
    tl_assert(guest_word == Ity_I64 && host_word == Ity_I64);
    struct builder builder = {.out = deepCopyIRSBExceptStmts(in), .code_page = ~(Addr)0};
    Int i = 0;
    /* What comes before the first instruction is Valgrind's own. */
    for (; i < in->stmts_used && in->stmts[i]->tag != Ist_IMark; i++)
        addStmtToIRSB(builder.out, in->stmts[i]);
    start_superblock(&builder);
    for (; i < in->stmts_used; i++) {
        add_references_of(&builder, in->stmts[i]);
        addStmtToIRSB(builder.out, in->stmts[i]);
    }
    before_leaving(&builder);
    tl_assert(builder.words < PACKET_WORDS / 2);
    return builder.out;
}
