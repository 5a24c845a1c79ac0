EXTRA_DIST += debian/control debian/copyright debian/docs debian/lintian-overrides debian/rules \
	debian/source/format

# Builds deb/workset_VERSION_ARCH.deb from the tarball. The changelog is only there for the version.
DEB_BUILD_OPTIONS = nocheck
.PHONY: deb
deb: dist
	rm -rf deb && $(MKDIR_P) deb && tar -xzf $(distdir).tar.gz -C deb
	printf 'workset (%s) unstable; urgency=medium\n\n  * Workset %s.\n\n -- %s  %s\n' \
		$(VERSION) $(VERSION) "$$(sed -n 's/^Maintainer: //p' $(srcdir)/debian/control)" \
		"$$(date -R)" >deb/$(distdir)/debian/changelog
	cd deb/$(distdir) && unset MAKEFLAGS MAKELEVEL && \
		DEB_BUILD_OPTIONS='$(DEB_BUILD_OPTIONS)' dpkg-buildpackage --no-sign
	rm -rf deb/$(distdir)
	@ls deb/workset_*.deb

.PHONY: check-deb
check-deb: deb
	lintian --fail-on error,warning deb/workset_*.changes
	$(SHELL) $(srcdir)/tests/install.sh deb/workset_*.deb
