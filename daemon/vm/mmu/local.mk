libengine_a_SOURCES += daemon/vm/mmu/layout.h daemon/vm/mmu/layout_hashed.c \
	daemon/vm/mmu/layout_linear.c daemon/vm/mmu/layout_multilevel.c daemon/vm/mmu/mmu.c \
	daemon/vm/mmu/mmu.h daemon/vm/mmu/tlb.c daemon/vm/mmu/tlb.h
